"""The tree of shortest paths to one target, on which all k shortest paths are built."""

import cython
from cython.cimports.kpaths.kernels.base import NONE, Arc, Arcs, Cost, Vertex
from cython.cimports.libc.math import isnan

from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.graph.path import Path
from kpaths.kernels.search.search import Search


class TargetTree:
    """An arc outside the tree whose head reaches the target is a sidetrack."""

    def __init__(self, graph: Graph, target: Vertex, budget: Budget) -> None:
        self.graph = graph
        self.target = target
        self.budget = budget

    def distance(self, vertex: Vertex) -> Cost:
        """The cost from the vertex to the target, or NaN."""
        with cython.gil:
            raise NotImplementedError

    def next_arc(self, vertex: Vertex) -> Arc:
        """The tree's arc out of a vertex that reaches the target. NONE at the target."""
        with cython.gil:
            raise NotImplementedError

    def delta(self, tail: Vertex, arc: Arc) -> Cost:
        """What taking the arc loses against the tree, or NaN if it leads nowhere."""
        detour = self.graph.weight[arc] + self.distance(self.graph.head[arc])
        if isnan(detour):
            return detour
        direct = self.distance(tail)
        # Neither rounding nor infinity minus infinity may take a loss below zero.
        return detour - direct if detour > direct else 0.0

    def follow(self, start: Vertex, stop: Vertex, arcs: Arcs) -> int:
        """Append the tree's arcs from `start` up to its ancestor `stop`."""
        while start != stop:
            arcs.append(self.next_arc(start))
            start = self.graph.head[arcs.last()]
            self.budget.spend(1)
        return 0

    def sidetracks_of(self, path: Path) -> list[tuple[int, int, float]]:
        """The tail, arc and delta wherever a path to the target leaves the tree."""
        found = []
        for position in range(path.arcs.size()):
            tail, arc = path.vertex_at(position), path.arcs[position]
            if arc != self.next_arc(tail):
                found.append((tail, arc, self.delta(tail, arc)))
        return found


class SearchTree(TargetTree):
    """The tree from a backward search, which grows as far as it is asked about."""

    def __init__(self, graph: Graph, target: Vertex, budget: Budget) -> None:
        TargetTree.__init__(self, graph, target, budget)
        self.search = Search(graph, budget, backward=True)
        self.search.add_source(target, 0.0)

    def distance(self, vertex: Vertex) -> Cost:
        return self.search.distance_to(vertex)

    def next_arc(self, vertex: Vertex) -> Arc:
        self.search.distance_to(vertex)
        mirror = self.search.label[vertex].arc
        return NONE if mirror == NONE else self.search.searched.origin[mirror]
