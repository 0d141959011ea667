"""The set rules: which arcs the rows of an edge table give."""

import cython
from cython.cimports.kpaths.kernels.base import Arc, Array, Cost, Id, Index, Vertex
from cython.cimports.kpaths.kernels.graph.edges import Weights
from cython.cimports.libc.math import NAN, isnan
from cython.cimports.libcpp.map import map as Map
from cython.cimports.libcpp.utility import pair

from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.edges import Edges
from kpaths.kernels.graph.graph import Graph

NO_ARC = cython.declare(Cost, -1.0)


def build_graph(edges: Edges, directed: bool, budget: Budget) -> Graph:
    return Builder(edges, directed, True, budget).build()


def build_patchable_graph(edges: Edges, directed: bool, budget: Budget) -> Graph:
    """With a closed arc wherever other costs could open one."""
    builder: Builder = Builder(edges, directed, True, budget)
    builder.keeps_closed = True
    return builder.build()


def build_topology(edges: Edges, budget: Budget) -> Graph:
    """Every row as a two-way edge, closed ones too: all that any costs could ever open."""
    return Builder(edges, False, False, budget).build()


class Builder:
    def __init__(self, edges: Edges, directed: bool, weighted: bool, budget: Budget) -> None:
        self.edges = edges
        self.directed = directed
        self.weighted = weighted
        self.keeps_closed = False
        self.budget = budget
        self.graph = Graph(edges)

    def build(self) -> Graph:
        with cython.nogil:
            self.add_arcs()
            if not self.ids_ascend():
                self.keep_cheapest_arc_of_each_id()
        return self.graph

    def arcs_of(self, row: Index) -> Weights:
        """The row's weights, of which a negative one gives no arc, and NaN a closed one."""
        is_loop: cython.bint = self.edges.source[row] == self.edges.target[row]
        if not self.weighted:
            return Weights(0.0, NO_ARC if is_loop else 0.0)
        weights = self.edges.weights_of(row, self.directed)
        if self.keeps_closed:
            if weights.forward < 0:
                weights.forward = NAN
            can_open: cython.bint = self.edges.reverse_cost.size() > 0 or not self.directed
            if weights.backward < 0 and can_open and not is_loop:
                weights.backward = NAN
        return weights

    def add_arcs(self) -> int:
        self.graph.first_out = Array[Arc](self.graph.order() + 1, 0)
        for row in range(self.edges.id.size()):
            weights = self.arcs_of(row)
            if not weights.forward < 0:
                self.graph.count(self.edges.source[row])
            if not weights.backward < 0:
                self.graph.count(self.edges.target[row])
            self.budget.spend(2)
        self.graph.allocate_arcs()
        for row in range(self.edges.id.size()):
            weights = self.arcs_of(row)
            source, target = self.edges.source[row], self.edges.target[row]
            if not weights.forward < 0:
                self.graph.place(source, target, weights.forward, row)
            if not weights.backward < 0:
                self.graph.place(target, source, weights.backward, row)
            self.budget.spend(2)
        return 0

    def ids_ascend(self) -> bool:
        """A quick proof, for most tables, that no id repeats."""
        row: Index = 1
        while row < self.edges.id.size() and self.edges.id[row - 1] < self.edges.id[row]:
            row += 1
        return row >= self.edges.id.size()

    def keep_cheapest_arc_of_each_id(self) -> int:
        kept: Arc = 0
        start: Arc = 0
        for tail in range(self.graph.order()):
            stop = self.graph.first_out[tail + 1]
            if self.may_have_parallel_arcs(start, stop):
                self.close_repeats(start, stop)
            for arc in range(start, stop):
                if not self.graph.weight[arc] < 0:
                    self.graph.head[kept] = self.graph.head[arc]
                    self.graph.weight[kept] = self.graph.weight[arc]
                    self.graph.origin[kept] = self.graph.origin[arc]
                    kept += 1
            self.graph.first_out[tail + 1] = kept
            self.budget.spend(1 + stop - start)
            start = stop
        self.graph.head.resize(kept)
        self.graph.weight.resize(kept)
        self.graph.origin.resize(kept)
        return 0

    def may_have_parallel_arcs(self, start: Arc, stop: Arc) -> bool:
        if stop - start > 16:
            return True
        for arc in range(start, stop):
            for other in range(start, arc):
                if self.graph.head[arc] == self.graph.head[other]:
                    return True
        return False

    def close_repeats(self, start: Arc, stop: Arc) -> int:
        """Of one vertex's arcs that share a head and an edge id, close all but the cheapest."""
        cheapest = Map[pair[Id, Vertex], Arc]()
        for arc in range(start, stop):
            key = pair[Id, Vertex](self.graph.edge_of(arc), self.graph.head[arc])
            if isnan(self.graph.weight[arc]):
                continue
            if not cheapest.count(key):
                cheapest.insert(pair[pair[Id, Vertex], Arc](key, arc))
            elif self.graph.weight[arc] < self.graph.weight[cheapest[key]]:
                self.graph.weight[cheapest[key]] = NO_ARC
                cheapest[key] = arc
            else:
                self.graph.weight[arc] = NO_ARC
            self.budget.spend(8)
        return 0
