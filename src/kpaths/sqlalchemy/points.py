"""Routes between points on edges. A point is the vertex minus its pid."""

from typing import Any, Unpack

from kpaths.sqlalchemy.call import Between, Directed, Rows, call


class _Sided(Directed, total=False):
    driving_side: str | None


class _Detailed(_Sided, total=False):
    details: bool


class _Costs(_Sided, Between, total=False):
    pass


class _Paths(_Detailed, Between, total=False):
    pass


class _Ranked(_Paths, total=False):
    heap_paths: bool


class _Via(_Detailed, total=False):
    strict: bool
    u_turn_on_edge: bool


class _Trees(_Detailed, total=False):
    equicost: bool


def kp_withPoints(
    edges: Any, points: Any, start: Any = None, end: Any = None, **options: Unpack[_Paths]
) -> Rows:
    """Shortest paths between points and vertices."""
    return call("withPoints", options, edges=edges, points=points, start=start, end=end)


def kp_withPointsCost(
    edges: Any, points: Any, start: Any = None, end: Any = None, **options: Unpack[_Costs]
) -> Rows:
    """The costs of shortest paths between points and vertices."""
    return call("withPointsCost", options, edges=edges, points=points, start=start, end=end)


def kp_withPointsCostMatrix(
    edges: Any, points: Any, vertices: Any, **options: Unpack[_Sided]
) -> Rows:
    """The costs between all of the given points and vertices."""
    return call("withPointsCostMatrix", options, edges=edges, points=points, vertices=vertices)


def kp_withPointsVia(edges: Any, points: Any, vertices: Any, **options: Unpack[_Via]) -> Rows:
    """A route through the given points and vertices in order."""
    return call("withPointsVia", options, edges=edges, points=points, vertices=vertices)


def kp_withPointsKSP(
    edges: Any,
    points: Any,
    start: Any = None,
    end: Any = None,
    k: Any = None,
    **options: Unpack[_Ranked],
) -> Rows:
    """The k shortest paths between points and vertices."""
    return call("withPointsKSP", options, edges=edges, points=points, start=start, end=end, k=k)


def kp_withPointsDD(
    edges: Any, points: Any, root: Any, distance: Any, **options: Unpack[_Trees]
) -> Rows:
    """The points and vertices within a distance."""
    return call("withPointsDD", options, edges=edges, points=points, root=root, distance=distance)
