"""pgRouting's A* and bidirectional searches: other names for the exact shortest path."""

from kpaths_sql.vocabulary import COST, DIRECTED, PATH, Function, overloads, with_any_ends


def _family(name: str, options: str, entry: str = "", module: str = "") -> tuple[Function, ...]:
    pairs, matrix = with_any_ends(options), overloads(f"vids bigint[], {options}")
    forms = (
        ("", "dijkstra", pairs, PATH, "shortest paths"),
        ("Cost", "dijkstra_cost", pairs, COST, "costs of shortest paths"),
        ("CostMatrix", "cost_matrix", matrix, COST, "costs between all of the given vertices"),
    )
    return tuple(
        Function(name + suffix, entry + own, ends, columns, comment, ("pgr_",), family=module)
        for suffix, own, ends, columns, comment in forms
    )


def _with_heuristic(number: str) -> str:
    return f"{DIRECTED}, heuristic integer 5, factor {number} 1.0, epsilon {number} 1.0"


FUNCTIONS = (
    *_family("aStar", _with_heuristic("float8"), entry="guided_"),
    *_family("bdAstar", _with_heuristic("numeric"), entry="guided_"),
    *_family("bdDijkstra", DIRECTED, module="dijkstra"),
)
