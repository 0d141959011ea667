"""Strong components, by Tarjan's algorithm with a stack in place of recursion."""

import cython
from cython.cimports.kpaths.kernels.base import MAX_INDEX, NONE, Array, Index, Vertex
from cython.cimports.kpaths.kernels.connectivity.strong import Visit
from cython.cimports.libc.math import isnan

from kpaths.kernels.budget import Budget
from kpaths.kernels.connectivity.components import Components
from kpaths.kernels.graph.graph import Graph


def strong_components(graph: Graph, memo: dict[object, object], budget: Budget) -> Components:
    """`memo` is the RoutingGraph's, which keeps the answer until an arc opens or closes."""
    if Tarjan not in memo:
        search: Tarjan = Tarjan(graph, budget)
        with cython.nogil:
            search.run()
        memo[Tarjan] = search.components
    return cython.cast(Components, memo[Tarjan])


class Tarjan:
    """`pending` holds the visited vertices that have no component yet.

    `low` is the first place in it that a vertex is known to reach. It is NONE before the visit, and
    MAX_INDEX once the vertex has its component, so that arcs to it no longer count.
    """

    def __init__(self, graph: Graph, budget: Budget) -> None:
        budget.hold(graph.order() * (cython.sizeof(Visit) + 2 * cython.sizeof(Index)))
        self.graph = graph
        self.budget = budget
        self.components = Components(graph, budget)
        self.trail, self.pending = Array[Visit](), Array[Vertex]()
        self.low = Array[Index](graph.order(), NONE)

    def run(self) -> int:
        for root in range(self.graph.order()):
            if self.low[root] == NONE:
                self.explore(root)
        return self.components.count(self.budget)

    def explore(self, root: Vertex) -> int:
        self.enter(root)
        while self.trail.size():
            self.budget.spend(2)
            visit = self.trail.last()
            tail, arc = visit.vertex, visit.next_arc
            if arc == self.graph.first_out[tail + 1]:
                self.trail.pop()
                if self.low[tail] == visit.place:
                    self.close_component(visit.place)
                continue
            if not isnan(self.graph.weight[arc]):
                head = self.graph.head[arc]
                if self.low[head] == NONE:
                    # The arc comes up again when its head is done.
                    self.enter(head)
                    continue
                self.low[tail] = min(self.low[tail], self.low[head])
            self.trail[self.trail.size() - 1].next_arc = arc + 1
        return 0

    def enter(self, vertex: Vertex) -> int:
        self.low[vertex] = self.pending.size()
        self.trail.append(Visit(vertex, self.graph.first_out[vertex], self.pending.size()))
        self.pending.append(vertex)
        return 0

    def close_component(self, start: Index) -> int:
        leader = self.pending[start]
        for place in range(start, self.pending.size()):
            leader = min(leader, self.pending[place])
        while self.pending.size() > start:
            vertex = self.pending.pop()
            self.components.leader[vertex] = leader
            self.low[vertex] = MAX_INDEX
            self.budget.spend(1)
        return 0
