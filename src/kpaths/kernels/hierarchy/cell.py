"""A part of an undirected graph, copied out so that work on it stays in the cache."""

from cython.cimports.kpaths.kernels.base import NONE, Arc, Array, Index, Indexes, Vertex, Vertices

from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.graph import Graph


class Cell:
    """Its vertices are numbered from 0, and `member` gives their numbers in the whole graph."""

    def __init__(self, graph: Graph, budget: Budget) -> None:
        self.graph = graph
        self.budget = budget
        self.member = Array[Vertex]()
        self.local = Array[Vertex](graph.order(), NONE)
        self.first = Array[Arc]()
        self.neighbour = Array[Vertex]()
        self.frontier = Array[Vertex]()

    def load(self, order: Vertices, start: Index, stop: Index) -> int:
        """Become the subgraph on `order[start:stop]`."""
        self.member.clear()
        for index in range(start, stop):
            self.local[order[index]] = index - start
            self.member.append(order[index])
        self.first.clear()
        self.neighbour.clear()
        for index in range(start, stop):
            self.first.append(self.neighbour.size())
            tail = order[index]
            for arc in range(self.graph.first_out[tail], self.graph.first_out[tail + 1]):
                head = self.graph.head[arc]
                if self.local[head] != NONE and head != tail:
                    self.neighbour.append(self.local[head])
                self.budget.spend(1)
        self.first.append(self.neighbour.size())
        for index in range(start, stop):
            self.local[order[index]] = NONE
        return 0

    def flood(self, source: Vertex, hops: Indexes) -> Vertex:
        """Count the hops to the vertices that still have NONE, and return the farthest of them.

        They are left in `frontier`, nearest first.
        """
        self.frontier.clear()
        self.frontier.append(source)
        hops[source] = 0
        index: Index = 0
        while index < self.frontier.size():
            tail = self.frontier[index]
            index += 1
            for arc in range(self.first[tail], self.first[tail + 1]):
                head = self.neighbour[arc]
                if hops[head] == NONE:
                    hops[head] = hops[tail] + 1
                    self.frontier.append(head)
            self.budget.spend(1 + self.first[tail + 1] - self.first[tail])
        return self.frontier.last()

    def hops_from(self, source: Vertex, hops: Indexes) -> Vertex:
        """`flood`, from a clean slate."""
        hops.resize(self.member.size())
        hops.fill(NONE)
        return self.flood(source, hops)
