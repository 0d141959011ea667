"""The result of Dijkstra's algorithm."""

from array import array
from collections.abc import Hashable, MutableMapping, Sequence
from typing import Any, Protocol

from kpaths.errors import ElementTypeError, LengthError, NegativeWeightError, UnknownVertexError
from kpaths.library.graph import Graph
from kpaths.library.path import Expansion, Path, PlainPaths
from kpaths.library.pickles import Reduced, loader, sealed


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


class Branches:
    """A tree in Python's terms: for each reached vertex its cost, and its parent and edge id."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.costs: dict[int, Any] = {}
        self.parents: dict[int, tuple[int, int]] = {}

    def branches(self) -> "Branches":
        return self

    def path_to(self, target: int) -> Path | None:
        if target not in self.costs:
            return None
        labels = self.graph.vertices
        vertex, vertices, edges = target, [labels[target]], []
        while vertex in self.parents:
            vertex, edge = self.parents[vertex]
            vertices.append(labels[vertex])
            edges.append(edge)
            if len(edges) > len(self.parents):
                raise NegativeWeightError("under this algebra a cycle makes a path cheaper")
        expansion = Expansion(tuple(reversed(vertices)), tuple(reversed(edges)))
        return Path(self.costs[target], 0.0, PlainPaths(self.graph), expansion)


class TreePaths(Protocol):
    """What knows a tree's paths, whatever becomes of the caller's maps."""

    def branches(self) -> Branches: ...

    def path_to(self, target: int) -> Path | None: ...


class Tree:
    """Shortest paths from one or more sources.

    An unreached vertex has the distance `infinity` and is its own predecessor, as is a source.
    """

    def __init__(
        self,
        graph: Graph,
        distances: VertexMap,
        predecessors: VertexMap,
        paths: TreePaths,
    ) -> None:
        self._graph = graph
        self._distances = distances
        self._predecessors = predecessors
        self._paths = paths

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
        return self._paths.path_to(self._graph.index(vertex))

    def __reduce__(self) -> Reduced:
        """With its graph's vertices, but only its own edges."""
        branches = self._paths.branches()
        costs, steps = branches.costs, branches.parents
        parents = array("i", [steps[vertex][0] if vertex in steps else vertex for vertex in costs])
        edges = array("q", [steps[vertex][1] if vertex in steps else 0 for vertex in costs])
        maps = self.distances, self.predecessors
        reached = array("i", costs), list(costs.values()), parents, edges
        return sealed("tree", tuple(self._graph.vertices), *maps, reached)


@loader("tree")
def _load(
    vertices: Sequence[Hashable], distances: Any, predecessors: Any, reached: Sequence[Any]
) -> Tree:
    graph = Graph.from_arcs((), vertices)
    branches = Branches(graph)
    for vertex, cost, parent, edge in zip(*reached, strict=True):
        branches.costs[vertex] = cost
        if parent != vertex:
            branches.parents[vertex] = parent, edge
    maps = VertexMap(graph, distances, "distances"), VertexMap(graph, predecessors, "predecessors")
    return Tree(graph, *maps, branches)
