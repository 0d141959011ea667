"""Routes that obey turn restrictions."""

from kpaths_sql.signatures.points import DETAILS, function, with_points
from kpaths_sql.vocabulary import DIRECTED, EVERY_ENDS, PATH, VIA, VIA_OPTIONS, Function, overloads

RESTRICTIONS = "restrictions_sql text, "

FUNCTIONS = (
    Function(
        "trsp",
        "trsp",
        overloads(*(f"{RESTRICTIONS}{ends}, {DIRECTED}" for ends in EVERY_ENDS)),
        PATH,
        "shortest paths that obey turn restrictions",
    ),
    Function(
        "trspVia",
        "trsp_via",
        overloads(f"{RESTRICTIONS}via_vids bigint[], {VIA_OPTIONS}"),
        VIA,
        "a route through the given vertices that obeys turn restrictions",
    ),
    function(
        "trsp_withPoints",
        "trsp_with_points",
        with_points(EVERY_ENDS, f"{DIRECTED}, {DETAILS}", RESTRICTIONS),
        PATH,
        "shortest paths between points and vertices that obey turn restrictions",
    ),
    function(
        "trspVia_withPoints",
        "trsp_via_with_points",
        with_points(("via_vids bigint[]",), f"{VIA_OPTIONS}, {DETAILS}", RESTRICTIONS),
        VIA,
        "a route through the given points and vertices that obeys turn restrictions",
    ),
)
