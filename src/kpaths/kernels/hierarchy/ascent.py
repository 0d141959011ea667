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
from kpaths.kernels.graph.path import Path
from kpaths.kernels.hierarchy.metric import Metric
from kpaths.kernels.search.search import End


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

    def cost_to(self, target: Ascent) -> Cost:
        """The cost to a backward ascent's vertex. Infinity if there is no finite path."""
        summit = self.summit_with(target)
        return INFINITY if summit == NONE else self.distance[summit] + target.distance[summit]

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

    def path(self, target: Ascent) -> Path | None:
        """The shortest finite path to a backward ascent's vertex."""
        summit = self.summit_with(target)
        if summit == NONE:
            return None
        path: Path = Path(self.metric.graph, self.vertex)
        stack = Array[Shortcut]()
        with cython.nogil:
            target.append_descent(summit, stack)
            stack.reverse(0)
            start = self.append_descent(summit, stack)
            self.metric.unpack(stack, path.arcs, self.budget)
        path.source = self.seed_at.get(start, self.vertex)
        # A loop within a shortest path consists of arcs that cost nothing, or vanish in the sum.
        negligible = 1e-9 * (self.distance[summit] + target.distance[summit])
        for position in range(path.arcs.size()):
            if path.graph.weight[path.arcs[position]] <= negligible:
                erase_loops(path)
                break
        return path


class Ascents:
    """The ascents from one end of a path: from its vertex, or from all of its seeds."""

    def __init__(self, metric: Metric, end: End, budget: Budget, backward: bool) -> None:
        self.budget = budget
        # A hierarchy knows only paths of finite cost. Where it finds none, there is surely none
        # only if both ends are complete.
        self.is_complete = metric.is_finite
        if isinstance(end, dict):
            self.members = ascents_from(metric, end, budget, backward)
            self.is_complete = self.is_complete and INFINITY not in end.values()
        else:
            self.members = [Ascent(metric, end, budget, backward)]

    @property
    def size(self) -> int:
        """The bytes that they take."""
        return sum([ascent.size for ascent in self.members])

    def costs(self, targets: list[Ascents]) -> list[float]:
        """The cost to each of some backward ends, or NaN if there is no finite path."""
        costs = []
        target: Ascents
        start: Ascent
        for target in targets:
            least: Cost = INFINITY
            for start in self.members:
                for end in target.members:
                    least = min(least, start.cost_to(end))
                    self.budget.spend(32)
            costs.append(least if least < INFINITY else NAN)
        return costs

    def path(self, target: Ascents) -> Path | None:
        """The shortest finite path to a backward end."""
        least: Cost = INFINITY
        best = None
        start: Ascent
        for start in self.members:
            for end in target.members:
                cost = start.cost_to(end)
                if cost < least:
                    least, best = cost, (start, end)
        return best[0].path(best[1]) if best else None


def ascents_from(
    metric: Metric, seeds: Mapping[int, float], budget: Budget, backward: bool
) -> list[Ascent]:
    """As few ascents as start from all the seeds. The two ends of an edge need only one."""
    if len(seeds) == 1:
        return [Ascent(metric, seed, budget, backward, seeds) for seed in seeds]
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


def erase_loops(path: Path) -> int:
    last_visit = {path.vertex_at(visit): visit for visit in range(path.arcs.size() + 1)}
    kept: Index = 0
    position: Index = last_visit[path.source]
    while position < path.arcs.size():
        path.arcs[kept] = path.arcs[position]
        position = last_visit[path.graph.head[path.arcs[kept]]]
        kept += 1
    path.arcs.resize(kept)
    return 0
