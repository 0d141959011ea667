"""A graph's costs, carried up through a hierarchy."""

from collections.abc import Iterator

import cython
from cython.cimports.kpaths.kernels.base import NONE, Arcs, Array, Cost, Count
from cython.cimports.kpaths.kernels.hierarchy.metric import Halves, Shortcut, Shortcuts
from cython.cimports.libc.math import INFINITY, isnan

from kpaths.buffers import Buffer
from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.hierarchy.hierarchy import Hierarchy, load_hierarchy


class Metric:
    """A shortcut costs as much as the best path between its ends over lower vertices.

    An infinite cost means no way at all here, so paths of last resort are left to Dijkstra.
    """

    def __init__(self, graph: Graph, hierarchy: Hierarchy) -> None:
        self.graph = graph
        self.hierarchy = hierarchy
        self.down = hierarchy.head.size()
        self.cost, self.halves = Array[Cost](), Array[Halves]()
        self.total = Array[Cost](1, 0.0)

    @property
    def is_finite(self) -> bool:
        """Whether no path can cost infinity, so that the hierarchy knows of all that there are."""
        return 2 * self.total[0] < INFINITY

    def place_arcs(self, budget: Budget) -> int:
        for tail in range(self.graph.order()):
            for arc in range(self.graph.first_out[tail], self.graph.first_out[tail + 1]):
                start, end = self.hierarchy.rank[tail], self.hierarchy.rank[self.graph.head[arc]]
                budget.spend(4)
                if isnan(self.graph.weight[arc]):
                    continue
                self.total[0] += self.graph.weight[arc]
                if start == end:
                    continue
                shortcut = self.hierarchy.link_between(min(start, end), max(start, end))
                if start > end:
                    shortcut += self.down
                if self.graph.weight[arc] < self.cost[shortcut]:
                    self.cost[shortcut] = self.graph.weight[arc]
                    self.halves[shortcut] = Halves(NONE, arc)
        return 0

    def close_triangles(self, budget: Budget) -> int:
        """From the lowest vertex up, offer each two of its higher neighbours the way through it."""
        for low in range(self.graph.order()):
            stop = self.hierarchy.first_up[low + 1]
            for to_middle in range(self.hierarchy.first_up[low], stop):
                middle = self.hierarchy.head[to_middle]
                across = self.hierarchy.first_up[middle]
                for to_high in range(to_middle + 1, stop):
                    while self.hierarchy.head[across] != self.hierarchy.head[to_high]:
                        across += 1
                    self.offer(across, self.down + to_middle, to_high)
                    self.offer(self.down + across, self.down + to_high, to_middle)
                budget.spend(1 + (across - self.hierarchy.first_up[middle]) // 4)
        return 0

    def offer(self, shortcut: Shortcut, first: Shortcut, second: Shortcut) -> None:
        cost = self.cost[first] + self.cost[second]
        if cost < self.cost[shortcut]:
            self.cost[shortcut] = cost
            self.halves[shortcut] = Halves(first, second)

    def unpack(self, stack: Shortcuts, arcs: Arcs, budget: Budget) -> int:
        """Append the arcs that the shortcuts stand for, from the top of the stack down."""
        while stack.size():
            halves = self.halves[stack.pop()]
            while halves.first != NONE:
                stack.append(halves.second)
                halves = self.halves[halves.first]
            arcs.append(halves.second)
            budget.spend(2)
        return 0

    def dump(self, budget: Budget) -> Iterator[bytes]:
        yield from self.hierarchy.dump(budget)
        yield self.cost.to_bytes()
        yield self.halves.to_bytes()
        yield self.total.to_bytes()


def load_metric(graph: Graph, arrays: Iterator[Buffer]) -> Metric:
    metric: Metric = Metric(graph, load_hierarchy(arrays))
    metric.cost.borrow(next(arrays))
    metric.halves.borrow(next(arrays))
    metric.total.borrow(next(arrays))
    return metric


def customize(graph: Graph, hierarchy: Hierarchy, budget: Budget) -> Metric:
    """The hierarchy must come from the same rows as the graph, whatever their costs were."""
    metric: Metric = Metric(graph, hierarchy)
    shortcuts: Count = 2 * hierarchy.head.size()
    budget.hold(shortcuts * (cython.sizeof(Cost) + cython.sizeof(Halves)))
    with cython.nogil:
        for _ in range(shortcuts):
            metric.cost.append(INFINITY)
            metric.halves.append(Halves(NONE, NONE))
            budget.spend(1)
        metric.place_arcs(budget)
        metric.close_triangles(budget)
    return metric
