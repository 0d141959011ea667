"""Every routing function's arguments and columns. The scripts and SQLAlchemy both follow this."""

from typing import NamedTuple


class Field(NamedTuple):
    """An argument or a column."""

    name: str
    type: str
    default: str | None = None


Fields = tuple[Field, ...]


class Function(NamedTuple):
    """`kp_<name>`. All of its overloads lead to the function `entry` in kpaths_server."""

    name: str
    entry: str
    overloads: tuple[Fields, ...]
    columns: Fields
    comment: str
    in_pgrouting: bool = True


def fields(text: str) -> Fields:
    """From "name type [default], ..."."""
    return tuple(Field(*field.split()) for field in text.split(","))


def overloads(*arguments: str) -> tuple[Fields, ...]:
    return tuple(fields(f"edges_sql text, {text}") for text in arguments)


ONE_TO_ONE = "start_vid bigint, end_vid bigint"
ONE_TO_MANY = "start_vid bigint, end_vids bigint[]"
MANY_TO_ONE = "start_vids bigint[], end_vid bigint"
MANY_TO_MANY = "start_vids bigint[], end_vids bigint[]"
COMBINATIONS = "combinations_sql text"
DIRECTED = "directed boolean true"


def with_any_ends(options: str) -> tuple[Fields, ...]:
    every = ONE_TO_ONE, ONE_TO_MANY, MANY_TO_ONE, MANY_TO_MANY, COMBINATIONS
    return overloads(*(f"{ends}, {options}" for ends in every))


NEAR = overloads(
    f"{ONE_TO_MANY}, {DIRECTED}, cap bigint 1",
    f"{MANY_TO_ONE}, {DIRECTED}, cap bigint 1",
    f"{MANY_TO_MANY}, {DIRECTED}, cap bigint 1, global boolean true",
    f"{COMBINATIONS}, {DIRECTED}, cap bigint 1, global boolean true",
)

STEP = "node bigint, edge bigint, cost float8, agg_cost float8"
PATH = fields(f"seq integer, path_seq integer, {ONE_TO_ONE}, {STEP}")
KPATH = fields(f"seq integer, path_id integer, path_seq integer, {ONE_TO_ONE}, {STEP}")
VIA = KPATH + fields("route_agg_cost float8")
COST = fields(f"{ONE_TO_ONE}, agg_cost float8")
TREE = fields(f"seq bigint, depth bigint, start_vid bigint, pred bigint, {STEP}")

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
        overloads(
            f"via_vids bigint[], {DIRECTED}, strict boolean false, u_turn_on_edge boolean true"
        ),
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
    Function(
        "ksp",
        "ksp",
        with_any_ends(f"k integer, {DIRECTED}, heap_paths boolean false, loops boolean false"),
        KPATH,
        "k shortest paths",
    ),
    Function(
        "kspCost",
        "ksp_cost",
        with_any_ends(f"k integer, {DIRECTED}, loops boolean false"),
        fields(f"path_id integer, {ONE_TO_ONE}, agg_cost float8, extra_cost float8"),
        "costs of k shortest paths",
        in_pgrouting=False,
    ),
    Function(
        "sidetracks",
        "sidetracks",
        overloads(f"end_vid bigint, {DIRECTED}"),
        fields("edge bigint, source bigint, target bigint, cost float8, delta float8"),
        "what each arc outside the shortest-path tree loses",
        in_pgrouting=False,
    ),
    Function(
        "alternatives",
        "alternatives",
        overloads(
            f"{ONE_TO_ONE}, k integer 3, {DIRECTED}, max_stretch float8 1.4, max_overlap float8 0.6"
        ),
        KPATH,
        "routes that really differ",
        in_pgrouting=False,
    ),
)

# Declared in postgis.sql, as it returns a geometry.
ROUTE = Function(
    "route",
    "route",
    (fields(f"edges regclass, origin geometry, destination geometry, k integer 1, {DIRECTED}"),),
    fields("path_id integer, agg_cost float8, edges bigint[], geom geometry"),
    "routes between two points",
    in_pgrouting=False,
)
