"""A path, written out only when asked for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from kpaths.kernels.graph.path import Path as KernelPath
from kpaths.library.graph import Graph
from kpaths.library.pickles import Reduced, loader, sealed


class Sidetrack(NamedTuple):
    """An arc outside the shortest-path tree to a target. Taking it loses `delta`."""

    edge: int
    source: Any
    target: Any
    cost: float
    delta: float


class Expansion(NamedTuple):
    """A path, written out."""

    vertices: tuple[Any, ...]
    edges: tuple[int, ...]


class PathSource(Protocol):
    """What knows how to write out a path, given its key."""

    def expand(self, key: Any, /) -> Expansion: ...

    def sidetracks(self, key: Any, /) -> Sequence[Sidetrack]: ...


class Path:
    """A path or walk through a graph. Prints as `S-D-E-F-J-T (55)`."""

    __slots__ = ("_expansion", "_key", "_source", "cost", "extra_cost")

    def __init__(self, cost: Any, extra_cost: float, source: PathSource, key: object) -> None:
        #: A float or, under a custom algebra, a value of that algebra.
        self.cost = cost
        #: How much more than the shortest path it costs.
        self.extra_cost = extra_cost
        self._source = source
        self._key = key
        self._expansion: Expansion | None = None

    @property
    def vertices(self) -> list[Any]:
        return list(self._written_out().vertices)

    @property
    def edges(self) -> list[int]:
        """The ids of its edges, in order."""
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

    def __reduce__(self) -> Reduced:
        """Written out, and without its graph."""
        sidetracks = list(map(tuple, self.sidetracks))
        return sealed("path", self.cost, self.extra_cost, self.vertices, self.edges, sidetracks)

    def _written_out(self) -> Expansion:
        if self._expansion is None:
            self._expansion = self._source.expand(self._key)
        return self._expansion


class PlainPaths:
    """The source of paths whose key is a kernel's path, and that have no sidetracks."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def path(self, path: KernelPath) -> Path:
        return Path(path.cost(), 0.0, self, path)

    def expand(self, path: KernelPath | Expansion) -> Expansion:
        if isinstance(path, Expansion):
            return path
        labels = self.graph.vertices
        return Expansion(tuple(map(labels.__getitem__, path.vertices())), tuple(path.edge_ids()))

    def sidetracks(self, path: KernelPath | Expansion) -> Sequence[Sidetrack]:
        return ()


class _WrittenOut:
    """The source of a loaded path, whose key holds all that there is to know."""

    def expand(self, key: tuple[Expansion, list[Sidetrack]]) -> Expansion:
        return key[0]

    def sidetracks(self, key: tuple[Expansion, list[Sidetrack]]) -> list[Sidetrack]:
        return key[1]


@loader("path")
def _load(
    cost: Any, extra_cost: float, vertices: list[Any], edges: list[int], sidetracks: list[Any]
) -> Path:
    key = Expansion(tuple(vertices), tuple(edges)), list(map(Sidetrack._make, sidetracks))
    return Path(cost, extra_cost, _WrittenOut(), key)


# The module by which pickles name it, wherever the code is.
Sidetrack.__module__ = "kpaths.path"
