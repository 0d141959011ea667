"""Several paths between two vertices."""

from kpaths_sql.vocabulary import (
    DIRECTED,
    KPATH,
    ONE_TO_ONE,
    OURS,
    Function,
    fields,
    overloads,
    with_any_ends,
)

FUNCTIONS = (
    Function(
        "ksp",
        "ksp",
        with_any_ends(f"k integer, {DIRECTED}, heap_paths boolean false, loops boolean false"),
        KPATH,
        "k shortest paths",
        only_ours=("loops",),
    ),
    Function(
        "kspCost",
        "ksp_cost",
        with_any_ends(f"k integer, {DIRECTED}, loops boolean false"),
        fields(f"path_id integer, {ONE_TO_ONE}, agg_cost float8, extra_cost float8"),
        "costs of k shortest paths",
        prefixes=OURS,
    ),
    Function(
        "sidetracks",
        "sidetracks",
        overloads(f"end_vid bigint, {DIRECTED}"),
        fields("edge bigint, source bigint, target bigint, cost float8, delta float8"),
        "what each arc outside the shortest-path tree loses",
        prefixes=OURS,
    ),
    Function(
        "alternatives",
        "alternatives",
        overloads(
            f"{ONE_TO_ONE}, k integer 3, {DIRECTED}, max_stretch float8 1.4, max_overlap float8 0.6"
        ),
        KPATH,
        "routes that really differ",
        prefixes=OURS,
    ),
)
