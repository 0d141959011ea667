"""Routes between points on edges."""

from kpaths_sql.vocabulary import (
    COST,
    DIRECTED,
    EVERY_ENDS,
    KPATH,
    PATH,
    TREE,
    VIA,
    VIA_OPTIONS,
    Fields,
    Function,
    overloads,
)

DETAILS = "details boolean false"


def with_points(arguments: tuple[str, ...], options: str, before: str = "") -> tuple[Fields, ...]:
    """The driving side comes before the options by position, or after them by name."""
    return overloads(
        *(
            f"{before}points_sql text, {each}, {rest}"
            for each in arguments
            for rest in (f"driving_side char, {options}", f"{options}, driving_side char NULL")
        )
    )


def function(
    name: str, entry: str, forms: tuple[Fields, ...], columns: Fields, comment: str
) -> Function:
    return Function(name, entry, forms, columns, comment, by_position=(("driving_side", "side"),))


FUNCTIONS = (
    function(
        "withPoints",
        "with_points",
        with_points(EVERY_ENDS, f"{DIRECTED}, {DETAILS}"),
        PATH,
        "shortest paths between points and vertices",
    ),
    function(
        "withPointsCost",
        "with_points_cost",
        with_points(EVERY_ENDS, DIRECTED),
        COST,
        "costs of shortest paths between points and vertices",
    ),
    function(
        "withPointsCostMatrix",
        "with_points_cost_matrix",
        with_points(("vids bigint[]",), DIRECTED),
        COST,
        "costs between all of the given points and vertices",
    ),
    function(
        "withPointsVia",
        "with_points_via",
        with_points(("via_vids bigint[]",), f"{VIA_OPTIONS}, {DETAILS}"),
        VIA,
        "a route through the given points and vertices in order",
    ),
    function(
        "withPointsKSP",
        "with_points_ksp",
        with_points(
            tuple(f"{ends}, k integer" for ends in EVERY_ENDS),
            f"{DIRECTED}, heap_paths boolean false, {DETAILS}",
        ),
        KPATH,
        "k shortest paths between points and vertices",
    ),
    function(
        "withPointsDD",
        "with_points_dd",
        with_points(("root_vid bigint, distance float8",), f"{DIRECTED}, {DETAILS}")
        + with_points(
            ("root_vids bigint[], distance float8",),
            f"{DIRECTED}, {DETAILS}, equicost boolean false",
        ),
        TREE,
        "the points and vertices within a distance",
    ),
)
