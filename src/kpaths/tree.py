"""The result of Dijkstra's algorithm."""

from collections.abc import Callable, Hashable, MutableMapping, Sequence
from typing import Any

from kpaths.errors import ElementTypeError, LengthError, UnknownVertexError
from kpaths.graph import Graph
from kpaths.path import Path


class VertexMap:
    """A map addressed by vertex number, over a sequence or over a mapping keyed by vertex."""

    def __init__(self, graph: Graph, store: Any, name: str) -> None:
        self.store = store
        self.by_label = isinstance(store, MutableMapping)
        self.keys: Sequence[Any] = graph.vertices if self.by_label else range(len(graph.vertices))
        if not hasattr(store, "__setitem__") or not hasattr(store, "__len__"):
            raise ElementTypeError(f"{name} must be a mutable sequence or mapping, not {store!r}")
        # A defaultdict is never too short.
        if self.by_label and not hasattr(store, "__missing__"):
            for vertex in self.keys:
                if vertex not in store:
                    raise LengthError(f"{name} has no entry for vertex {vertex!r}")
        elif not self.by_label and len(store) < len(self.keys):
            raise LengthError(
                f"{name} has length {len(store)}, but there are {len(self.keys)} vertices"
            )

    def __getitem__(self, vertex: int) -> Any:
        return self.store[self.keys[vertex]]

    def __setitem__(self, vertex: int, value: Any) -> None:
        try:
            self.store[self.keys[vertex]] = value
        except TypeError as error:
            # Stored weights are floats, even whole ones, which an array of integers refuses.
            if not isinstance(value, float) or not value.is_integer():
                raise ElementTypeError(f"a map cannot hold {value!r}: {error}") from None
            self[vertex] = int(value)


class Tree:
    """Shortest paths from one or more sources.

    An unreached vertex has the distance `infinity` and is its own predecessor, as is a source.
    """

    def __init__(
        self,
        graph: Graph,
        distances: VertexMap,
        predecessors: VertexMap,
        path_to: Callable[[int], Path | None],
    ) -> None:
        self._graph = graph
        self._distances = distances
        self._predecessors = predecessors
        self._path_to = path_to

    @property
    def distances(self) -> Any:
        """Each vertex's distance, in the order of `graph.vertices`.

        A float64 buffer, a list under a custom algebra, or the caller's own map.
        """
        return self._distances.store

    @property
    def predecessors(self) -> Any:
        """Each vertex's predecessor as a position in `graph.vertices`.

        An int32 buffer or the caller's own map. A mapping holds vertices instead of positions.
        """
        return self._predecessors.store

    def distance(self, vertex: Hashable) -> Any:
        return self._distances[self._graph.index(vertex)]

    def predecessor(self, vertex: Hashable) -> Any:
        entry = self._predecessors[self._graph.index(vertex)]
        if self._predecessors.by_label:
            return entry
        if not 0 <= entry < len(self._predecessors.keys):
            raise UnknownVertexError(entry)
        return self._graph.vertices[int(entry)]

    def path_to(self, vertex: Hashable) -> Path | None:
        """The path from the nearest source, or None if the search did not reach the vertex."""
        return self._path_to(self._graph.index(vertex))
