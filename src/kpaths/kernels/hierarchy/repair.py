"""Bring a metric up to date after a few arcs have changed, touching only what depends on them."""

import cython
from cython.cimports.kpaths.kernels.base import NONE, Array, Cost, Vertex
from cython.cimports.kpaths.kernels.hierarchy.hierarchy import Link, Rank
from cython.cimports.kpaths.kernels.hierarchy.metric import Halves, Shortcut
from cython.cimports.kpaths.kernels.hierarchy.repair import CHANGED, CLEAN, STALE, Before, Flags
from cython.cimports.libc.math import INFINITY

from kpaths.kernels.budget import Budget
from kpaths.kernels.hierarchy.metric import Metric
from kpaths.kernels.search.queue import Queue


class Repair:
    """Partial customization (Dibbelt, Strasser and Wagner), of a metric in writable arrays.

    Vertices are taken from the lowest up. A link is STALE if the way that gave its cost has become
    dearer, and CHANGED if its cost has. The departure from the paper: a shortcut knows its halves,
    so only a stale one has to look at its lower triangles.
    """

    def __init__(self, metric: Metric) -> None:
        self.metric = metric
        self.hierarchy = metric.hierarchy
        self.graph = metric.graph
        self.queue = Queue()
        self.state = Array[Flags](self.hierarchy.head.size(), CLEAN)
        self.is_queued = Array[Flags](self.graph.order(), False)
        # While a vertex is recomputed, its stale link to the ancestor at each depth.
        self.stale_to = Array[Link]()
        self.before = Array[Before]()
        self.stored_total = metric.total[0]

    def touch(self, one: Vertex, other: Vertex) -> None:
        """Note that an arc between two vertices has another weight."""
        low: Rank = min(self.hierarchy.rank[one], self.hierarchy.rank[other])
        high: Rank = max(self.hierarchy.rank[one], self.hierarchy.rank[other])
        if low != high:
            self.mark(low, self.hierarchy.link_between(low, high), STALE)

    def run(self, new_weights: Cost, budget: Budget) -> None:
        """`new_weights` is at least the sum of all weights that are not the stored ones."""
        self.budget = budget
        self.metric.total[0] = self.stored_total + new_weights
        with cython.nogil:
            while not self.queue.is_empty():
                low = self.queue.pop().item
                self.is_queued[low] = False
                self.recompute(low)
                self.pass_on(low)

    def mark(self, low: Rank, link: Link, state: Flags) -> int:
        self.state[link] |= state
        if not self.is_queued[low]:
            self.is_queued[low] = True
            self.queue.push(low, low)
        return 0

    def recompute(self, middle: Rank) -> int:
        """Work out the stale links up from a vertex, from their arcs and their lower triangles."""
        down = self.metric.down
        while self.stale_to.size() <= self.hierarchy.depth[middle]:
            self.stale_to.append(NONE)
        highest: Rank = NONE
        for link in range(self.hierarchy.first_up[middle], self.hierarchy.first_up[middle + 1]):
            if self.state[link] & STALE:
                highest = self.hierarchy.head[link]
                self.stale_to[self.hierarchy.head_depth[link]] = link
                was = Before(link, self.metric.cost[link], self.metric.cost[down + link])
                self.before.append(was)
                self.restart(link, middle, highest)
                self.restart(down + link, highest, middle)
        if highest == NONE:
            return 0
        first, last = self.hierarchy.first_down[middle], self.hierarchy.first_down[middle + 1]
        for index in range(first, last):
            below = self.hierarchy.below[index]
            to_high: Link = below.link + 1
            stop = self.hierarchy.first_up[below.low + 1]
            while to_high < stop and self.hierarchy.head[to_high] <= highest:
                across = self.stale_to[self.hierarchy.head_depth[to_high]]
                if across != NONE:
                    self.metric.offer(across, down + below.link, to_high)
                    self.metric.offer(down + across, down + to_high, below.link)
                to_high += 1
            self.budget.spend(1 + (to_high - below.link) // 4)
        while self.before.size():
            was = self.before.pop()
            link = was.link
            self.stale_to[self.hierarchy.head_depth[link]] = NONE
            self.state[link] &= CHANGED
            if was.up != self.metric.cost[link] or was.down != self.metric.cost[down + link]:
                self.state[link] = CHANGED
        return 0

    def restart(self, shortcut: Shortcut, start: Rank, end: Rank) -> None:
        """Make a shortcut the cheapest arc between its ends, if there is one."""
        tail, head = self.hierarchy.order[start], self.hierarchy.order[end]
        self.metric.cost[shortcut] = INFINITY
        self.metric.halves[shortcut] = Halves(NONE, NONE)
        for arc in range(self.graph.first_out[tail], self.graph.first_out[tail + 1]):
            if self.graph.head[arc] == head and self.graph.weight[arc] < self.metric.cost[shortcut]:
                self.metric.cost[shortcut] = self.graph.weight[arc]
                self.metric.halves[shortcut] = Halves(NONE, arc)

    def pass_on(self, low: Rank) -> int:
        """Go through each triangle in which a changed link up from the vertex is a lower side."""
        start, stop = self.hierarchy.first_up[low], self.hierarchy.first_up[low + 1]
        for link in range(start, stop):
            if self.state[link] == CLEAN:
                continue
            head = self.hierarchy.head[link]
            for other in range(start, link):
                across = self.hierarchy.link_between(self.hierarchy.head[other], head)
                self.close_triangle(other, link, across)
            # The higher heads are among the head's own, in the same order.
            across = self.hierarchy.first_up[head]
            for other in range(link + 1, stop):
                while self.hierarchy.head[across] != self.hierarchy.head[other]:
                    across += 1
                # A triangle of two changed links waits for the later one.
                if self.state[other] == CLEAN:
                    self.close_triangle(link, other, across)
            self.state[link] = CLEAN
            self.budget.spend(stop - start)
        return 0

    def close_triangle(self, to_middle: Link, to_high: Link, across: Link) -> int:
        down = self.metric.down
        state = self.reoffer(across, down + to_middle, to_high)
        state |= self.reoffer(down + across, down + to_high, to_middle)
        return 0 if state == CLEAN else self.mark(self.hierarchy.head[to_middle], across, state)

    def reoffer(self, shortcut: Shortcut, first: Shortcut, second: Shortcut) -> Flags:
        cost = self.metric.cost[first] + self.metric.cost[second]
        if cost < self.metric.cost[shortcut]:
            self.metric.offer(shortcut, first, second)
            return CHANGED
        if cost > self.metric.cost[shortcut] and self.metric.halves[shortcut].first == first:
            return STALE
        return CLEAN
