"""Bridges and articulation points, by Hopcroft and Tarjan's search without its recursion."""

import cython
from cython.cimports.kpaths.kernels.base import NONE, Arc, Array, Id, Index, Vertex
from cython.cimports.kpaths.kernels.connectivity.components import is_open
from cython.cimports.kpaths.kernels.connectivity.cuts import Visit
from cython.cimports.libc.stdint import INT64_MAX, INT64_MIN

from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.graph.numbering import Numbering


class Cuts:
    """Each open row is one two-way edge, whatever its costs and its id.

    A visit's `low` is the least depth that its subtree reaches, other than by the row it came by.
    """

    def __init__(self, graph: Graph, budget: Budget) -> None:
        budget.hold(graph.order() * 32 + graph.edge_id.size() * 40)
        self.graph = Graph(graph.edges)
        self.budget = budget
        self.trail = Array[Visit]()
        self.depth = Array[Index](graph.order(), NONE)
        self.is_bridge = Array[cython.char](graph.edge_id.size(), False)
        self.is_articulation = Array[cython.char](graph.order(), False)
        with cython.nogil:
            self.add_open_rows()
            for root in range(graph.order()):
                if self.depth[root] == NONE:
                    self.explore(root)

    def bridges(self) -> memoryview:
        """The ids of the edges without which a component falls apart, ascending."""
        ids = Array[Id]()
        for row in range(self.is_bridge.size()):
            if self.is_bridge[row]:
                ids.append(self.graph.edge_id[row])
        numbering: Numbering = Numbering(INT64_MIN, INT64_MAX, ids.size(), self.budget)
        numbering.add_all(ids)
        numbering.sort_ids()
        return memoryview(numbering.ids.to_bytes()).cast("q")

    def articulation_points(self) -> memoryview:
        """The vertices without which a component falls apart, ascending."""
        vertices = Array[Id]()
        for vertex in range(self.is_articulation.size()):
            if self.is_articulation[vertex]:
                vertices.append(vertex)
        return memoryview(vertices.to_bytes()).cast("q")

    def add_open_rows(self) -> int:
        self.graph.first_out = Array[Arc](self.graph.order() + 1, 0)
        for row in range(self.is_bridge.size()):
            if is_open(self.graph.edges, row):
                self.graph.count(self.graph.edges.source[row])
                self.graph.count(self.graph.edges.target[row])
            self.budget.spend(2)
        self.graph.allocate_arcs()
        for row in range(self.is_bridge.size()):
            if is_open(self.graph.edges, row):
                source, target = self.graph.edges.source[row], self.graph.edges.target[row]
                self.graph.place(source, target, 0.0, row)
                self.graph.place(target, source, 0.0, row)
            self.budget.spend(2)
        return 0

    def explore(self, root: Vertex) -> int:
        subtrees: Index = 0
        self.enter(root, NONE)
        while True:
            self.budget.spend(2)
            visit = self.trail.last()
            depth: Index = self.trail.size() - 1
            if visit.next_arc < self.graph.first_out[visit.vertex + 1]:
                self.trail[depth].next_arc += 1
                head, row = self.graph.head[visit.next_arc], self.graph.origin[visit.next_arc]
                if self.depth[head] == NONE:
                    self.enter(head, row)
                elif row != visit.entered_by:
                    self.reach(self.depth[head])
                continue
            self.trail.pop()
            if depth == 0:
                # Nothing lies above the root, so it parts only one subtree from another.
                self.is_articulation[root] = subtrees > 1
                return 0
            subtrees += depth == 1
            self.is_bridge[visit.entered_by] = visit.low == depth
            self.is_articulation[self.trail.last().vertex] |= visit.low >= depth - 1
            self.reach(visit.low)

    def enter(self, vertex: Vertex, row: Index) -> int:
        self.depth[vertex] = self.trail.size()
        self.trail.append(Visit(vertex, row, self.graph.first_out[vertex], self.trail.size()))
        return 0

    def reach(self, depth: Index) -> int:
        """Note that the vertex being visited has a way to this depth."""
        top = self.trail.size() - 1
        self.trail[top].low = min(self.trail[top].low, depth)
        return 0
