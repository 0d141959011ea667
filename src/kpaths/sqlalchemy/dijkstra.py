"""The Dijkstra family."""

from typing import Any, Unpack

from kpaths.sqlalchemy.call import Between, Directed, Rows, call


class _Via(Directed, total=False):
    strict: bool
    u_turn_on_edge: bool


class _Near(Between, total=False):
    cap: int
    global_: bool


class _Reach(Directed, total=False):
    equicost: bool


def kp_dijkstra(edges: Any, start: Any = None, end: Any = None, **options: Unpack[Between]) -> Rows:
    """Shortest paths."""
    return call("dijkstra", options, edges=edges, start=start, end=end)


def kp_dijkstraCost(
    edges: Any, start: Any = None, end: Any = None, **options: Unpack[Between]
) -> Rows:
    """The costs of shortest paths."""
    return call("dijkstraCost", options, edges=edges, start=start, end=end)


def kp_dijkstraCostMatrix(edges: Any, vertices: Any, **options: Unpack[Directed]) -> Rows:
    """The costs between all of the vertices."""
    return call("dijkstraCostMatrix", options, edges=edges, vertices=vertices)


def kp_dijkstraVia(edges: Any, vertices: Any, **options: Unpack[_Via]) -> Rows:
    """A route through the vertices in order."""
    return call("dijkstraVia", options, edges=edges, vertices=vertices)


def kp_dijkstraNear(
    edges: Any, start: Any = None, end: Any = None, **options: Unpack[_Near]
) -> Rows:
    """Paths to or from the nearest vertices."""
    return call("dijkstraNear", options, edges=edges, start=start, end=end)


def kp_dijkstraNearCost(
    edges: Any, start: Any = None, end: Any = None, **options: Unpack[_Near]
) -> Rows:
    """The costs to or from the nearest vertices."""
    return call("dijkstraNearCost", options, edges=edges, start=start, end=end)


def kp_drivingDistance(edges: Any, root: Any, distance: Any, **options: Unpack[_Reach]) -> Rows:
    """The vertices within a distance of one root or of several."""
    return call("drivingDistance", options, edges=edges, root=root, distance=distance)
