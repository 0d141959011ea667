"""Routes that obey turn restrictions."""

from typing import Any, Unpack

from kpaths.sqlalchemy import points as _points
from kpaths.sqlalchemy.call import Between, Directed, Rows, call


class _Via(Directed, total=False):
    strict: bool
    u_turn_on_edge: bool


def kp_trsp(
    edges: Any, restrictions: Any, start: Any = None, end: Any = None, **options: Unpack[Between]
) -> Rows:
    """Shortest paths that obey turn restrictions."""
    return call("trsp", options, edges=edges, restrictions=restrictions, start=start, end=end)


def kp_trspVia(edges: Any, restrictions: Any, vertices: Any, **options: Unpack[_Via]) -> Rows:
    """A route through the given vertices that obeys turn restrictions."""
    return call("trspVia", options, edges=edges, restrictions=restrictions, vertices=vertices)


def kp_trsp_withPoints(
    edges: Any,
    restrictions: Any,
    points: Any,
    start: Any = None,
    end: Any = None,
    **options: Unpack[_points._Paths],
) -> Rows:
    """Shortest paths between points and vertices that obey turn restrictions."""
    queries = {"edges": edges, "restrictions": restrictions, "points": points}
    return call("trsp_withPoints", options, **queries, start=start, end=end)


def kp_trspVia_withPoints(
    edges: Any, restrictions: Any, points: Any, vertices: Any, **options: Unpack[_points._Via]
) -> Rows:
    """A route through the given points and vertices that obeys turn restrictions."""
    queries = {"edges": edges, "restrictions": restrictions, "points": points}
    return call("trspVia_withPoints", options, **queries, vertices=vertices)
