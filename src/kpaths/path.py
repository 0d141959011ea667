"""A path, written out only when asked for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from kpaths.graph import Graph
from kpaths.kernels.graph.route import Route


class Sidetrack(NamedTuple):
    """An arc outside the shortest-path tree to a target. Taking it loses `delta`."""

    edge: int
    source: Any
    target: Any
    cost: float
    delta: float


class Steps(NamedTuple):
    vertices: tuple[Any, ...]
    edges: tuple[int, ...]


class PathSource(Protocol):
    """What knows how to write out a path, given its key."""

    def steps(self, key: Any, /) -> Steps: ...

    def sidetracks(self, key: Any, /) -> Sequence[Sidetrack]: ...


class Path:
    """A way through a graph. Prints as `S-D-E-F-J-T (55)`."""

    __slots__ = ("_key", "_source", "_steps", "cost", "extra_cost")

    def __init__(self, cost: Any, extra_cost: float, source: PathSource, key: object) -> None:
        #: A float or, under a custom algebra, a value of that algebra.
        self.cost = cost
        #: How much more than the shortest path it costs.
        self.extra_cost = extra_cost
        self._source = source
        self._key = key
        self._steps: Steps | None = None

    @property
    def vertices(self) -> list[Any]:
        return list(self._written_out().vertices)

    @property
    def edges(self) -> list[int]:
        """The id of the edge taken at each step."""
        return list(self._written_out().edges)

    @property
    def sidetracks(self) -> list[Sidetrack]:
        """Where the path leaves the shortest-path tree. The deltas add up to `extra_cost`."""
        return list(self._source.sidetracks(self._key))

    def __str__(self) -> str:
        cost = str(self.cost).removesuffix(".0")
        return f"{'-'.join(map(str, self._written_out().vertices))} ({cost})"

    def __repr__(self) -> str:
        return f"<Path {self}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Path) and self._written_out() == other._written_out()

    def __hash__(self) -> int:
        return hash(self._written_out())

    def __reduce__(self) -> tuple[Any, ...]:
        from kpaths.pickles import reduce_path

        return reduce_path(self)

    def _written_out(self) -> Steps:
        if self._steps is None:
            self._steps = self._source.steps(self._key)
        return self._steps


class Routes:
    """The source of paths whose key is a kernel's route, and that have no sidetracks."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def path(self, route: Route) -> Path:
        return Path(route.cost(), 0.0, self, route)

    def steps(self, route: Route | Steps) -> Steps:
        if isinstance(route, Steps):
            return route
        labels = self.graph.vertices
        return Steps(tuple(map(labels.__getitem__, route.vertices())), tuple(route.edge_ids()))

    def sidetracks(self, route: Route | Steps) -> Sequence[Sidetrack]:
        return ()
