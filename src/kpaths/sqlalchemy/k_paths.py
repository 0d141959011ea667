"""Several paths between two vertices."""

from typing import Any, Unpack

from kpaths.sqlalchemy.call import Between, Directed, Rows, call


class _Costs(Between, total=False):
    loops: bool


class _Paths(_Costs, total=False):
    heap_paths: bool


class _Alternatives(Directed, total=False):
    max_stretch: float
    max_overlap: float


def kp_ksp(
    edges: Any, start: Any = None, end: Any = None, k: Any = None, **options: Unpack[_Paths]
) -> Rows:
    """The k shortest paths."""
    return call("ksp", options, edges=edges, start=start, end=end, k=k)


def kp_kspCost(
    edges: Any, start: Any = None, end: Any = None, k: Any = None, **options: Unpack[_Costs]
) -> Rows:
    """The costs of the k shortest paths."""
    return call("kspCost", options, edges=edges, start=start, end=end, k=k)


def kp_sidetracks(edges: Any, end: Any, **options: Unpack[Directed]) -> Rows:
    """What each arc outside the shortest-path tree to `end` loses."""
    return call("sidetracks", options, edges=edges, end=end)


def kp_alternatives(
    edges: Any, start: Any, end: Any, k: Any = 3, **options: Unpack[_Alternatives]
) -> Rows:
    """Routes that really differ."""
    return call("alternatives", options, edges=edges, start=start, end=end, k=k)
