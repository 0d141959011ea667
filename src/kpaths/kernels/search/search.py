"""Dijkstra's algorithm."""

from __future__ import annotations

from array import array
from collections.abc import Container, Sequence

import cython
from cython.cimports.kpaths.kernels.base import (
    NONE,
    Arcs,
    Array,
    Cost,
    Count,
    Id,
    Vertex,
)
from cython.cimports.kpaths.kernels.search.search import Label, Reached
from cython.cimports.libc.math import INFINITY, NAN, isnan

from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.graph.path import Path
from kpaths.kernels.search.queue import Queue

#: Where a path starts or ends: a vertex, or several seeds. A seed is a vertex with the cost of
#: getting between it and the true end, which lies inside an edge.
End = int | dict[int, float]


class Search:
    """A shortest-path tree that grows only as far as the questions put to it require.

    There is no colour map: a vertex is discovered once it has a distance. A backward search runs
    on the reversed graph, and so finds the paths that lead to its sources.
    """

    def __init__(self, graph: Graph, budget: Budget, backward: bool = False) -> None:
        self.graph = graph
        self.searched = graph.reversed(budget) if backward else graph
        self.settled = Array[Vertex]()
        self.queue = Queue()
        self.restart(budget)
        self.label = Array[Label](graph.order(), Label(NAN, NONE, NONE))

    def restart(self, budget: Budget) -> None:
        """Be ready for new sources."""
        self.budget = budget
        budget.hold(self.graph.order() * (cython.sizeof(Label) + cython.sizeof(Vertex)))
        self.clear()

    def clear(self) -> None:
        """Forget the tree, in time proportional to its size."""
        for index in range(self.settled.size()):
            self.label[self.settled[index]].distance = NAN
        for index in range(self.queue.heap.size()):
            self.label[self.queue.heap[index].item].distance = NAN
        self.settled.clear()
        self.queue.heap.clear()

    def add_source(self, source: Vertex, distance: Cost) -> int:
        return self.offer(source, distance, NONE, NONE)

    def start_from(self, root: End) -> None:
        if isinstance(root, dict):
            for seed, cost in root.items():
                self.add_source(seed, cost)
        else:
            self.add_source(root, 0.0)

    def settle_next(self) -> Vertex:
        """Take the nearest vertex that is not settled yet, or NONE."""
        while not self.queue.is_empty():
            entry = self.queue.pop()
            # An improved vertex is queued anew, and its old entry is skipped here.
            if entry.key == self.label[entry.item].distance:
                self.settled.append(entry.item)
                return entry.item
            self.budget.spend(1)
        return NONE

    def relax_out_arcs(self, tail: Vertex) -> int:
        """Offer each neighbour of a settled vertex a path through it."""
        self.prefetch_next()
        distance = self.label[tail].distance
        start, stop = self.searched.first_out[tail], self.searched.first_out[tail + 1]
        for arc in range(start, stop):
            self.offer(self.searched.head[arc], distance + self.searched.weight[arc], tail, arc)
        return self.budget.spend(1 + stop - start)

    def prefetch_next(self) -> None:
        """Start loading the labels that the next vertex will need. Memory is what limits speed."""
        if self.queue.is_empty():
            return
        tail = self.queue.heap[0].item
        self.label.prefetch(tail)
        first = self.searched.first_out[tail]
        # Most junctions have at most four arcs, and a fixed count costs no mispredicted branch.
        if first + 4 <= self.searched.head.size():
            for arc in range(first, first + 4):
                self.label.prefetch(self.searched.head[arc])

    def distance_to(self, vertex: Vertex) -> Cost:
        """The final distance of a vertex, or NaN if nothing leads there."""
        while not (self.queue.is_empty() or self.label[vertex].distance <= self.queue.least_key()):
            tail = self.settle_next()
            if tail != NONE:
                self.relax_out_arcs(tail)
        return self.label[vertex].distance

    def grow(self, radius: Cost = INFINITY) -> None:
        """Settle every vertex within the radius, and no other."""
        with cython.nogil:
            while not self.queue.is_empty() and self.queue.least_key() <= radius:
                entry = self.queue.heap[0]
                if entry.key == self.label[entry.item].distance:
                    self.relax_out_arcs(self.settle_next())
                else:
                    self.queue.pop()

    def stop_at(self, radius: Cost) -> None:
        """Grow to the radius and forget what lies beyond, so that no question leads further."""
        self.grow(radius)
        for index in range(self.queue.heap.size()):
            vertex = self.queue.heap[index].item
            if self.label[vertex].distance > radius:
                self.label[vertex].distance = NAN
        self.queue.heap.clear()

    def reach(self, end: End) -> Reached:
        """The end's cheapest vertex, and the cost by way of it. NONE and NaN if there is none."""
        vertex: Vertex
        if not isinstance(end, dict):
            vertex = end
            with cython.nogil:
                cost = self.distance_to(vertex)
            return Reached(NONE if isnan(cost) else vertex, cost)
        best: Reached = Reached(NONE, NAN)
        extra: Cost
        for vertex, extra in end.items():
            with cython.nogil:
                cost = self.distance_to(vertex) + extra
            if not isnan(cost) and not best.cost <= cost:
                best = Reached(vertex, cost)
            self.budget.spend(16)
        return best

    def costs(self, ends: Sequence[End]) -> list[float]:
        """The cost of each end, or NaN."""
        return [self.reach(end).cost for end in ends]

    def nearest(self, vertices: Sequence[int], count: Count) -> list[int]:
        """The first `count` of the vertices that the search settles."""
        wanted = set(vertices)
        found: list[int] = []
        count = min(count, len(wanted))
        while len(found) < count:
            tail = self.settle_next()
            if tail == NONE:
                break
            self.relax_out_arcs(tail)
            if tail in wanted:
                found.append(tail)
        return found

    def append_path(self, vertex: Vertex, arcs: Arcs) -> int:
        """Append the arcs between the vertex and its root in driving order, and return the root."""
        start = arcs.size()
        backward: cython.bint = self.searched is not self.graph
        while self.label[vertex].parent != NONE:
            arc = self.label[vertex].arc
            arcs.append(self.searched.origin[arc] if backward else arc)
            vertex = self.label[vertex].parent
        if not backward:
            arcs.reverse(start)
        self.budget.spend(arcs.size() - start)
        return vertex

    def path(self, end: End) -> Path | None:
        """The shortest path to the end or, in a backward search, from it."""
        vertex = self.reach(end).vertex
        if vertex == NONE:
            return None
        path: Path = Path(self.graph, vertex)
        root = self.append_path(vertex, path.arcs)
        if self.searched is self.graph:
            path.source = root
        return path

    def maps(self) -> tuple[array[float], array[int]]:
        """Boost's distance and predecessor maps of a tree that has been grown."""
        distances = Array[Cost](self.label.size())
        predecessors = Array[Vertex](self.label.size())
        for vertex in range(self.label.size()):
            label = self.label[vertex]
            reached: cython.bint = not isnan(label.distance)
            distances[vertex] = label.distance if reached else INFINITY
            predecessors[vertex] = label.parent if reached and label.parent != NONE else vertex
        return array("d", distances.to_bytes()), array("i", predecessors.to_bytes())

    def assume(self, bounds: Sequence[float]) -> None:
        """Ignore every path that does not beat its vertex's bound. Such a search cannot restart."""
        bound: Cost
        for vertex in range(self.label.size()):
            bound = bounds[vertex]
            if bound < INFINITY:
                self.label[vertex].distance = bound

    def last_step(self, vertex: Vertex) -> tuple[int, int] | None:
        """The parent of a vertex that a forward search has settled, and the edge id from there."""
        label = self.label[vertex]
        return None if label.parent == NONE else (label.parent, self.graph.edge_of(label.arc))

    def arcs_reached(self, without: Container[int]) -> tuple[bytes, bytes, bytes, bytes]:
        """The open arcs out of the settled vertices, but those with certain edge ids, as the
        columns id, source, target and cost.
        """
        edges, tails, heads, weights = Array[Id](), Array[Id](), Array[Id](), Array[Cost]()
        for index in range(self.settled.size()):
            tail = self.settled[index]
            for arc in range(self.graph.first_out[tail], self.graph.first_out[tail + 1]):
                self.budget.hold(16 * cython.sizeof(Id))
                if not isnan(self.graph.weight[arc]) and self.graph.edge_of(arc) not in without:
                    edges.append(self.graph.edge_of(arc))
                    tails.append(self.graph.vertex_id[tail])
                    heads.append(self.graph.vertex_id[self.graph.head[arc]])
                    weights.append(self.graph.weight[arc])
        return edges.to_bytes(), tails.to_bytes(), heads.to_bytes(), weights.to_bytes()

    def reached(self) -> array[int]:
        """The settled vertices, nearest first."""
        return array("i", self.settled.to_bytes())
