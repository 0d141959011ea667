"""Queries on a hierarchy: two searches up the elimination tree, which meet at a summit."""

from __future__ import annotations

from collections.abc import Mapping

import cython
from cython.cimports.kpaths.kernels.base import (
    NONE,
    Array,
    Cost,
    Index,
    Vertex,
)
from cython.cimports.kpaths.kernels.hierarchy.hierarchy import Rank
from cython.cimports.kpaths.kernels.hierarchy.metric import Shortcut, Shortcuts
from cython.cimports.libc.math import INFINITY, NAN

from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.route import Route
from kpaths.kernels.hierarchy.metric import Metric


class Ascent:
    """The upward distances from a vertex to its ancestors (backward: from them), by their depth.

    `seeds` gives the cost with which it starts at the vertex, and at any of those ancestors.
    """

    def __init__(
        self,
        metric: Metric,
        vertex: Vertex,
        budget: Budget,
        backward: bool,
        seeds: Mapping[int, float] | None = None,
    ) -> None:
        self.metric = metric
        self.vertex = vertex
        self.budget = budget
        self.direction = metric.down if backward else 0
        height = metric.hierarchy.depth[metric.hierarchy.rank[vertex]] + 1
        self.ancestor = Array[Rank](height)
        self.distance = Array[Cost](height, INFINITY)
        self.distance[height - 1] = 0.0
        self.seed_at = {}
        if seeds:
            for seed, cost in seeds.items():
                depth = depth_of(metric, seed)
                self.distance[depth] = cost
                self.seed_at[depth] = seed
        with cython.nogil:
            self.climb()

    @property
    def size(self) -> int:
        """The bytes that it takes."""
        return 256 + self.ancestor.size() * (cython.sizeof(Rank) + cython.sizeof(Cost))

    def climb(self) -> int:
        low = self.metric.hierarchy.rank[self.vertex]
        for depth in range(self.distance.size() - 1, -1, -1):
            self.ancestor[depth] = low
            start = self.metric.hierarchy.first_up[low]
            stop = self.metric.hierarchy.first_up[low + 1]
            distance = self.distance[depth]
            if distance < INFINITY:
                for link in range(start, stop):
                    high = self.metric.hierarchy.head_depth[link]
                    offer = distance + self.metric.cost[self.direction + link]
                    self.distance[high] = min(offer, self.distance[high])
            self.budget.spend(1 + (stop - start) // 8)
            low = self.metric.hierarchy.parent[low]
        return 0

    def summit_with(self, other: Ascent) -> Index:
        """The depth of the common ancestor on the shortest path, or NONE."""
        summit: Index = NONE
        least: Cost = INFINITY
        for depth in range(min(self.ancestor.size(), other.ancestor.size())):
            if self.ancestor[depth] != other.ancestor[depth]:
                break
            cost = self.distance[depth] + other.distance[depth]
            if cost < least:
                summit, least = depth, cost
        return summit

    def costs(self, targets: list[Ascent]) -> list[float]:
        """The cost to each backward ascent's vertex, or NaN if there is no finite path."""
        costs = []
        target: Ascent
        for target in targets:
            summit = self.summit_with(target)
            costs.append(NAN if summit == NONE else self.distance[summit] + target.distance[summit])
            self.budget.spend(32)
        return costs

    def append_descent(self, depth: Index, shortcuts: Shortcuts) -> Index:
        """Append the shortcuts down from an ancestor, and return the depth of the seed they end at.

        `climb` keeps no predecessors, which makes it branch-free. The same sums find them again.
        """
        for below in range(depth + 1, self.ancestor.size()):
            if self.distance[below] > self.distance[depth]:
                continue
            low = self.ancestor[below]
            link = self.metric.hierarchy.link_between(low, self.ancestor[depth])
            if link == NONE:
                continue
            shortcut = self.direction + link
            if self.distance[below] + self.metric.cost[shortcut] == self.distance[depth]:
                shortcuts.append(shortcut)
                depth = below
        return depth

    def route(self, target: Ascent) -> Route | None:
        """The shortest finite path to a backward ascent's vertex."""
        summit = self.summit_with(target)
        if summit == NONE:
            return None
        route: Route = Route(self.metric.graph, self.vertex)
        stack = Array[Shortcut]()
        with cython.nogil:
            target.append_descent(summit, stack)
            stack.reverse(0)
            start = self.append_descent(summit, stack)
            self.metric.unpack(stack, route.arcs, self.budget)
        route.source = self.seed_at.get(start, self.vertex)
        # A loop within a shortest path consists of arcs that cost nothing, or vanish in the sum.
        negligible = 1e-9 * (self.distance[summit] + target.distance[summit])
        for position in range(route.arcs.size()):
            if route.graph.weight[route.arcs[position]] <= negligible:
                erase_loops(route)
                break
        return route


def ascents_from(
    metric: Metric, seeds: Mapping[int, float], budget: Budget, backward: bool
) -> list[Ascent]:
    """As few ascents as start from all the seeds. The two ends of an edge need only one."""
    groups: dict[int, dict[int, float]] = {}
    for _, seed in sorted([(-depth_of(metric, seed), seed) for seed in seeds]):
        lowest = seed
        for other in groups:
            if is_ancestor(metric, seed, other):
                lowest = other
        groups.setdefault(lowest, {})[seed] = seeds[seed]
        budget.spend(64 * len(groups))
    return [Ascent(metric, lowest, budget, backward, group) for lowest, group in groups.items()]


def depth_of(metric: Metric, vertex: Vertex) -> Index:
    return metric.hierarchy.depth[metric.hierarchy.rank[vertex]]


def is_ancestor(metric: Metric, high: Vertex, low: Vertex) -> bool:
    rank = metric.hierarchy.rank[low]
    while NONE != rank < metric.hierarchy.rank[high]:
        rank = metric.hierarchy.parent[rank]
    return rank == metric.hierarchy.rank[high]


def erase_loops(route: Route) -> int:
    last_visit = {route.vertex_at(visit): visit for visit in range(route.arcs.size() + 1)}
    kept: Index = 0
    position: Index = last_visit[route.source]
    while position < route.arcs.size():
        route.arcs[kept] = route.arcs[position]
        position = last_visit[route.graph.head[route.arcs[kept]]]
        kept += 1
    route.arcs.resize(kept)
    return 0
