"""The Dijkstra family."""

from kpaths_sql.vocabulary import (
    COMBINATIONS,
    COST,
    DIRECTED,
    MANY_TO_MANY,
    MANY_TO_ONE,
    ONE_TO_MANY,
    PATH,
    TREE,
    VIA,
    VIA_OPTIONS,
    Function,
    overloads,
    with_any_ends,
)

NEAR = overloads(
    f"{ONE_TO_MANY}, {DIRECTED}, cap bigint 1",
    f"{MANY_TO_ONE}, {DIRECTED}, cap bigint 1",
    f"{MANY_TO_MANY}, {DIRECTED}, cap bigint 1, global boolean true",
    f"{COMBINATIONS}, {DIRECTED}, cap bigint 1, global boolean true",
)

FUNCTIONS = (
    Function("dijkstra", "dijkstra", with_any_ends(DIRECTED), PATH, "shortest paths"),
    Function(
        "dijkstraCost", "dijkstra_cost", with_any_ends(DIRECTED), COST, "costs of shortest paths"
    ),
    Function(
        "dijkstraCostMatrix",
        "cost_matrix",
        overloads(f"vids bigint[], {DIRECTED}"),
        COST,
        "costs between all of the given vertices",
    ),
    Function(
        "dijkstraVia",
        "via",
        overloads(f"via_vids bigint[], {VIA_OPTIONS}"),
        VIA,
        "a route through the given vertices in order",
    ),
    Function("dijkstraNear", "near", NEAR, PATH, "paths to or from the nearest vertices"),
    Function("dijkstraNearCost", "near_cost", NEAR, COST, "costs to or from the nearest vertices"),
    Function(
        "drivingDistance",
        "driving_distance",
        overloads(
            f"root_vid bigint, distance float8, {DIRECTED}",
            f"root_vids bigint[], distance float8, {DIRECTED}, equicost boolean false",
        ),
        TREE,
        "the vertices within a distance",
    ),
)
