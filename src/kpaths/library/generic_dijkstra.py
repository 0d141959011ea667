"""Dijkstra's algorithm with callbacks: Boost's `dijkstra_shortest_paths_no_color_map`."""

import operator
from collections.abc import Callable, Sequence
from heapq import heappop, heappush
from math import inf
from typing import Any, NamedTuple

from kpaths.errors import InvalidValueError, NegativeWeightError, StopSearch
from kpaths.library.graph import Arc, Graph
from kpaths.library.tree import Branches, VertexMap

EVENTS = (
    "initialize_vertex",
    "discover_vertex",
    "examine_vertex",
    "examine_edge",
    "edge_relaxed",
    "edge_not_relaxed",
    "finish_vertex",
)


class Algebra(NamedTuple):
    compare: Callable[[Any, Any], Any] = operator.lt
    combine: Callable[[Any, Any], Any] = operator.add
    zero: Any = 0.0
    infinity: Any = inf

    @property
    def has_last_resorts(self) -> bool:
        """Whether an infinite cost is still a path, as it is among ordinary numbers."""
        return type(self.infinity) is float and self.infinity == inf

    @property
    def is_standard(self) -> bool:
        is_zero = isinstance(self.zero, int | float) and self.zero == 0
        return self[:2] == (operator.lt, operator.add) and is_zero and self.has_last_resorts


class _Entry:
    """Ordered as the kernel's queue is: by distance, then by vertex."""

    __slots__ = ("compare", "distance", "vertex")

    def __init__(self, distance: Any, vertex: int, compare: Callable[[Any, Any], Any]) -> None:
        self.distance, self.vertex, self.compare = distance, vertex, compare

    def __lt__(self, other: "_Entry") -> bool:
        if self.compare(self.distance, other.distance):
            return True
        return not self.compare(other.distance, self.distance) and self.vertex < other.vertex


class GenericSearch:
    def __init__(
        self,
        graph: Graph,
        distances: VertexMap,
        predecessors: VertexMap,
        algebra: Algebra,
        weight: Callable[[Arc], Any] | None,
        visitor: object,
        cutoff: Any | None,
    ) -> None:
        self.graph = graph
        self.labels = graph.vertices
        self.distances = distances
        self.predecessors = predecessors
        self.algebra = algebra
        self.cutoff = cutoff
        self.weight = weight or operator.attrgetter("weight")
        self.on = {event: getattr(visitor, event, lambda _: None) for event in EVENTS}
        self.queue: list[_Entry] = []
        # The live entry of each vertex that this search has reached.
        self.entry: dict[int, _Entry] = {}
        self.branches = Branches(graph)

    def run(self, sources: Sequence[int], announce_initialization: bool) -> None:
        try:
            if announce_initialization:
                for label in self.labels:
                    self.on["initialize_vertex"](label)
            for source in sources:
                if not self.is_discovered(source):
                    self.distances[source] = self.algebra.zero
                if self.is_within_cutoff(self.distances[source]):
                    self.enqueue(source, self.distances[source])
                    self.on["discover_vertex"](self.labels[source])
            while self.queue:
                entry = heappop(self.queue)
                if entry is self.entry[entry.vertex]:
                    self.examine(entry.vertex, entry.distance)
        except StopSearch:
            pass

    def is_discovered(self, vertex: int) -> bool:
        is_finite = self.algebra.compare(self.distances[vertex], self.algebra.infinity)
        return bool(is_finite) or vertex in self.entry

    def is_within_cutoff(self, distance: Any) -> bool:
        return self.cutoff is None or not self.algebra.compare(self.cutoff, distance)

    def enqueue(self, vertex: int, distance: Any) -> None:
        self.branches.costs[vertex] = distance
        self.entry[vertex] = _Entry(distance, vertex, self.algebra.compare)
        heappush(self.queue, self.entry[vertex])

    def examine(self, tail: int, distance: Any) -> None:
        compare, combine, zero, _ = self.algebra
        self.on["examine_vertex"](self.labels[tail])
        for head, arc in self.graph._arcs_of(tail):
            self.on["examine_edge"](arc)
            weight = self.weight(arc)
            if weight != weight:
                raise InvalidValueError(f"the weight of {arc[:2]!r} is NaN")
            if compare(combine(zero, weight), zero):
                raise NegativeWeightError(f"the weight of {arc[:2]!r} is negative: {weight}")
            offer = combine(distance, weight)
            is_new = not self.is_discovered(head)
            # The caller's map may round what it stores, so a queued vertex is judged by its entry.
            best = self.entry[head].distance if head in self.entry else self.distances[head]
            is_better = compare(offer, best) or (is_new and self.algebra.has_last_resorts)
            if is_better and self.is_within_cutoff(offer):
                self.distances[head] = offer
                self.predecessors[head] = self.predecessors.keys[tail]
                self.branches.parents[head] = tail, arc.edge
                self.enqueue(head, offer)
                self.on["edge_relaxed"](arc)
                if is_new:
                    self.on["discover_vertex"](arc.head)
            else:
                self.on["edge_not_relaxed"](arc)
        self.on["finish_vertex"](self.labels[tail])
