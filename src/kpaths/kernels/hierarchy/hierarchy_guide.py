"""Distances to a target from a hierarchy, computed only where they are looked at."""

from collections.abc import Mapping

import cython
from cython.cimports.kpaths.kernels.base import NONE, Array, Cost, Vertex
from cython.cimports.kpaths.kernels.hierarchy.hierarchy import Rank
from cython.cimports.libc.math import INFINITY, NAN, fmin, isnan

from kpaths.kernels.budget import Budget
from kpaths.kernels.hierarchy.ascent import Ascent, ascents_from
from kpaths.kernels.hierarchy.metric import Metric
from kpaths.kernels.search.guide import Guide


class HierarchyGuide(Guide):
    """A distance follows from those of the vertex's higher neighbours (lazy RPHAST; Strasser and
    Zeitz).
    """

    def __init__(self, vertex_count: Vertex) -> None:
        self.known = Array[Cost](vertex_count, NAN)
        self.computed, self.unknown = Array[Rank](), Array[Rank]()

    def aim(self, metric: Metric, targets: Mapping[int, float], budget: Budget) -> None:
        """Measure to the best of the targets, each with the cost that is still to come there."""
        self.metric = metric
        self.hierarchy = metric.hierarchy
        self.budget = budget
        budget.hold(self.known.size() * (cython.sizeof(Cost) + cython.sizeof(Rank)))
        # The hierarchy cannot tell a path of infinite cost from none.
        self.beyond = NAN if metric.is_finite and INFINITY not in targets.values() else INFINITY
        while self.computed.size():
            self.known[self.computed.pop()] = NAN
        ascents = ascents_from(metric, targets, budget, True)
        ascent: Ascent
        for ascent in ascents:
            for depth in range(ascent.ancestor.size()):
                rank = ascent.ancestor[depth]
                self.known[rank] = fmin(self.known[rank], ascent.distance[depth])
        for ascent in ascents:
            for depth in range(ascent.ancestor.size()):
                self.compute(ascent.ancestor[depth], self.known[ascent.ancestor[depth]])

    def distance(self, vertex: Vertex) -> Cost:
        rank = self.hierarchy.rank[vertex]
        ancestor = rank
        while ancestor != NONE and isnan(self.known[ancestor]):
            self.unknown.append(ancestor)
            ancestor = self.hierarchy.parent[ancestor]
        while self.unknown.size():
            self.compute(self.unknown.pop(), INFINITY)
        return self.known[rank] if self.known[rank] < INFINITY else self.beyond

    def compute(self, low: Rank, least: Cost) -> int:
        """The best of going down to a target at once, which costs `least`, and of going up."""
        start, stop = self.hierarchy.first_up[low], self.hierarchy.first_up[low + 1]
        for link in range(start, stop):
            least = min(least, self.metric.cost[link] + self.known[self.hierarchy.head[link]])
        self.known[low] = least
        self.computed.append(low)
        return self.budget.spend(1 + (stop - start) // 4)
