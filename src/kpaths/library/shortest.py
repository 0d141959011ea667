"""Shortest paths: one path, or a whole tree."""

import operator
from array import array
from collections.abc import Callable, Hashable, Iterable
from math import inf, isnan
from typing import Any

from kpaths.errors import ElementTypeError, InvalidValueError, StopSearch, UnknownVertexError
from kpaths.kernels.budget import Budget
from kpaths.kernels.search.search import Search
from kpaths.library.columns import as_cost
from kpaths.library.generic_dijkstra import Algebra, GenericSearch
from kpaths.library.graph import Arc, Graph, check_graph
from kpaths.library.path import Path, PlainPaths
from kpaths.library.tree import Branches, Tree, VertexMap
from kpaths.routing import shortest
from kpaths.routing.pairs import Pairs


def shortest_path(graph: Graph, source: Hashable, target: Hashable, **options: Any) -> Path | None:
    """The shortest path, or None. The search stops at the target. `options` are `dijkstra`'s.

    >>> print(shortest_path(Graph.from_arcs([("a", "b", 2), ("b", "c", 3)]), "a", "c"))
    a-b-c (5)
    """
    check_graph(graph)
    start, end = graph.index(source), graph.index(target)
    if options.keys() - {"cutoff"}:
        visitor = _StopAt(graph.vertices[end], options.pop("visitor", None))
        return dijkstra(graph, [source], visitor=visitor, **options).path_to(target)
    radius = _radius(options["cutoff"]) if options else inf
    found = shortest.path(graph._routing, start, end, Budget())
    return PlainPaths(graph).path(found) if found and found.cost() <= radius else None


def cost_matrix(
    graph: Graph, sources: Iterable[Hashable], targets: Iterable[Hashable]
) -> list[list[float]]:
    """A row for each source, with its cost to each target: infinity where there is no path."""
    check_graph(graph)
    starts, ends = list(map(graph.index, sources)), list(map(graph.index, targets))
    distinct = [*dict.fromkeys(starts)]
    found = shortest.costs(graph._routing, Pairs(distinct, ends), Budget())
    rows = dict(zip(distinct, found, strict=True))
    return [[inf if isnan(cost) else cost for cost in rows[start]] for start in starts]


def dijkstra(
    graph: Graph,
    source: Hashable | Iterable[Hashable],
    *,
    cutoff: Any | None = None,
    weight: Callable[[Arc], Any] | None = None,
    compare: Callable[[Any, Any], Any] = operator.lt,
    combine: Callable[[Any, Any], Any] = operator.add,
    zero: Any = 0.0,
    infinity: Any = inf,
    distances: Any | None = None,
    predecessors: Any | None = None,
    visitor: object = None,
) -> Tree:
    """The shortest-path tree from a source, or from the nearest of several.

    A vertex whose distance would exceed `cutoff` stays unreached.
    `weight` replaces the stored weights. `compare`, `combine`, `zero` and `infinity` give another
    algebra. `distances` and `predecessors` are the caller's own maps, which are not initialised.
    `visitor` may have any of Boost's seven event methods, and may raise `StopSearch`.

    >>> tree = dijkstra(Graph.from_arcs([("a", "b", 5), ("a", "c", 1), ("c", "b", 2)]), "a")
    >>> tree.distance("b"), tree.predecessor("b")
    (3.0, 'c')
    """
    check_graph(graph)
    if weight is not None and not callable(weight):
        raise ElementTypeError(f"weight is {weight!r}, not a function of an Arc")
    sources = _sources(graph, source)
    algebra = Algebra(compare, combine, zero, infinity)
    radius = _radius(cutoff if algebra.is_standard else None)
    distance_map = None if distances is None else VertexMap(graph, distances, "distances")
    parent_map = None if predecessors is None else VertexMap(graph, predecessors, "predecessors")
    is_plain = weight is None and visitor is None and algebra.is_standard
    # The kernel's queue takes no negative keys, which a caller's own map could bring.
    if is_plain and not (distance_map and any(_bound(distance_map, s) < 0 for s in sources)):
        return _compiled(graph, sources, distance_map, parent_map, radius)

    count = len(graph.vertices)
    # Starting from an int, exact weights give exact sums, which a float64 would round.
    are_floats = algebra.is_standard and (weight is None or isinstance(zero, float))
    unreached = array("d", [inf]) if are_floats else [infinity]
    distance_map = distance_map or VertexMap(graph, unreached * count, "distances")
    parent_map = parent_map or VertexMap(graph, array("i", range(count)), "predecessors")
    search = GenericSearch(graph, distance_map, parent_map, algebra, weight, visitor, cutoff)
    search.run(sources, announce_initialization=distances is None)
    return Tree(graph, distance_map, parent_map, search.branches)


class _StopAt:
    """The caller's visitor, and an end to the search once the target is settled."""

    def __init__(self, target: Hashable, visitor: object) -> None:
        self.target = target
        self.visitor = visitor

    def __getattr__(self, event: str) -> Any:
        return getattr(self.visitor, event)

    def examine_vertex(self, vertex: Hashable) -> None:
        getattr(self.visitor, "examine_vertex", lambda _: None)(vertex)
        if vertex == self.target:
            raise StopSearch


def _sources(graph: Graph, source: Any) -> list[int]:
    """A value that is a vertex is one source, even if it is a tuple."""
    if source in graph or isinstance(source, str | bytes) or not isinstance(source, Iterable):
        return [graph.index(source)]
    if isinstance(source, tuple) and source and not any(part in graph for part in source):
        raise UnknownVertexError(source)
    return list(dict.fromkeys(map(graph.index, source)))


def _compiled(
    graph: Graph,
    sources: list[int],
    distances: VertexMap | None,
    predecessors: VertexMap | None,
    radius: float,
) -> Tree:
    search = Search(graph._routing.graph, Budget())
    starts = dict.fromkeys(sources, 0.0)
    if distances:
        bounds = [_bound(distances, vertex) for vertex in range(len(graph.vertices))]
        for source in sources:
            starts[source] = abs(bounds[source]) if bounds[source] < inf else 0.0
            bounds[source] = inf
        search.assume(bounds)
    for source, start in starts.items():
        search.add_source(source, start)
    search.stop_at(radius)
    distance, parent = search.maps()
    if distances or predecessors:
        for vertex in search.reached():
            if distances:
                distances[vertex] = distance[vertex]
            if predecessors and parent[vertex] != vertex:
                predecessors[vertex] = predecessors.keys[parent[vertex]]

    distances = distances or VertexMap(graph, distance, "distances")
    predecessors = predecessors or VertexMap(graph, parent, "predecessors")
    return Tree(graph, distances, predecessors, _Searched(graph, search, sources))


class _Searched:
    """The paths of a compiled search."""

    def __init__(self, graph: Graph, search: Search, sources: Iterable[int]) -> None:
        self.graph, self.search, self.sources = graph, search, set(sources)

    def path_to(self, target: int) -> Path | None:
        found = self.search.path(target)
        if not found or found.source not in self.sources:
            return None
        path = PlainPaths(self.graph).path(found)
        path.cost = self.search.costs([target])[0]
        return path

    def branches(self) -> Branches:
        branches, reached = Branches(self.graph), self.search.reached()
        branches.costs = dict(zip(reached, self.search.costs(reached), strict=True))
        branches.parents = {head: step for head in reached if (step := self.search.last_step(head))}
        return branches


def _radius(cutoff: Any | None) -> float:
    if cutoff is None:
        return inf
    if not (radius := as_cost(cutoff, "cutoff")) >= 0:
        raise InvalidValueError(f"cutoff must be 0 or more, not {cutoff}")
    return radius


def _bound(distances: VertexMap, vertex: int) -> float:
    bound = as_cost(distances[vertex], "distances", distances.keys[vertex])
    if isnan(bound):
        raise InvalidValueError(f"distances[{distances.keys[vertex]!r}] is NaN")
    return bound
