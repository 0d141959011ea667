"""Picks, for each question about a graph, the kernel that answers it with the least work.

This is where the SQL functions and the library meet. Vertices are the kernels' numbers. The
kernels for k paths are imported on demand, as each database connection pays for this module.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import isnan
from typing import Any, TypeVar

from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.graph.route import Route
from kpaths.kernels.hierarchy.ascent import Ascent
from kpaths.kernels.hierarchy.metric import Metric
from kpaths.kernels.search.search import Search
from kpaths.kernels.search.target_tree import SearchTree, TargetTree

Answer = TypeVar("Answer")
Kernel = TypeVar("Kernel")
# The targets of each source.
Pairs = Mapping[int, Sequence[int]]

# What a pair takes in Python lists while its answer waits for its turn.
BYTES_PER_PAIR = 64
# Dijkstra spends about as long on one arc as a hierarchy does on this many links.
LINKS_PER_ARC = 16


class Router:
    """A graph, perhaps with a hierarchy. Safe to share among threads."""

    def __init__(self, graph: Graph, metric: Metric | None = None) -> None:
        self.graph = graph
        self.metric = metric
        #: For what others work out from which arcs are open. It is emptied when that changes.
        self.memo: dict[object, object] = {}
        # Kernels that have finished. A short route must not pay for new ones.
        self._idle: dict[object, list[Any]] = {False: [], True: []}

    @contextmanager
    def lend(self, kind: Callable[..., Kernel], *arguments: object) -> Iterator[Kernel]:
        """An idle kernel, or a new one. One that is interrupted is not taken back."""
        idle = self._idle.setdefault((kind, *arguments), [])
        try:
            kernel = idle.pop()
        except IndexError:
            kernel = kind(*arguments)
        yield kernel
        idle.append(kernel)

    @contextmanager
    def searching(
        self, roots: Mapping[int, float], budget: Budget, backward: bool = False
    ) -> Iterator[Search]:
        """Lend a search from the roots, each with the cost that it starts at."""
        search = self._start_search(budget, backward)
        for root, cost in roots.items():
            search.add_source(root, cost)
        yield search
        budget.release()
        self._idle[backward].append(search)

    def search(
        self,
        roots: Sequence[int],
        budget: Budget,
        ask: Callable[[Search], Answer],
        backward: bool = False,
    ) -> Answer:
        """Lend `ask` a search from the roots. A short route would feel the cost of a `with`."""
        search = self._start_search(budget, backward)
        for root in roots:
            search.add_source(root, 0.0)
        answer = ask(search)
        budget.release()
        self._idle[backward].append(search)
        return answer

    def route(self, source: int, target: int, budget: Budget) -> Route | None:
        if self.metric:
            start = Ascent(self.metric, source, budget, backward=False)
            route = start.route(Ascent(self.metric, target, budget, backward=True))
            budget.tick()
            if route or self.metric.is_finite:
                return route
        return self.search([source], budget, lambda search: search.route(target))

    def routes(self, pairs: Pairs, budget: Budget) -> Iterator[Route]:
        """The shortest path of each pair that has one, in the order of the pairs."""

        def trace_all(search: Search, vertices: Sequence[int]) -> list[Route | None]:
            return [route and retain(route, budget) for route in map(search.route, vertices)]

        count = sum(map(len, pairs.values()))
        if self.hierarchy_pays(2 * count, min(len(pairs), len(_targets_of(pairs, budget)))):
            routes = (self.route(s, t, budget) for s, targets in pairs.items() for t in targets)
        else:
            routes = (route for row in self._searches(pairs, budget, trace_all) for route in row)
        return filter(None, routes)

    def costs(self, pairs: Pairs, budget: Budget) -> Iterator[list[float]]:
        """For each source, the cost to each of its targets: NaN where there is no path."""
        targets = _targets_of(pairs, budget)
        ascents, searches = len(pairs) + len(targets), min(len(pairs), len(targets))
        if self.metric and self.hierarchy_pays(ascents, searches):
            return self._costs_by_hierarchy(self.metric, pairs, targets, budget)
        return self._searches(pairs, budget, Search.costs)

    def nearest(
        self, root: int, candidates: Sequence[int], count: int, budget: Budget, backward: bool
    ) -> list[Route]:
        """Routes from the root to its `count` nearest candidates or, backward, from those to it."""

        def trace(search: Search) -> list[Route]:
            routes = map(search.route, search.nearest(candidates, count))
            return [retain(route, budget) for route in routes if route]

        budget.tick(256 + len(candidates))
        return self.search([root], budget, trace, backward)

    def route_without_u_turn(
        self, source: int, target: int, arrived_by: int, budget: Budget
    ) -> Route | None:
        """The shortest path that does not start with the edge id `arrived_by`, if there is one."""
        route = self.route(source, target, budget)
        if route and route.edge_ids()[:1] == [arrived_by]:
            from kpaths.kernels.k_paths.simple_paths import SimplePaths

            others = SimplePaths(self.tree_to(target, budget), source, not_first=arrived_by)
            if others.advance():
                route = others.route(others.current)
            budget.release()
        return route

    def tree_to(self, target: int, budget: Budget) -> TargetTree:
        if self.metric and self.metric.is_finite:
            from kpaths.kernels.hierarchy.hierarchy_tree import HierarchyTree

            return HierarchyTree(self.metric, target, budget)
        return SearchTree(self.graph, target, budget)

    def hierarchy_pays(self, ascents: int, searches: int) -> bool:
        """Two ascents beat a search by far, but one search reaches any number of targets."""
        return self.metric is not None and (
            ascents * self.metric.hierarchy.links_per_ascent
            <= searches * self.graph.arc_count * LINKS_PER_ARC
        )

    def _start_search(self, budget: Budget, backward: bool) -> Search:
        try:
            search: Search = self._idle[backward].pop()
        except IndexError:
            return Search(self.graph, budget, backward)
        search.restart(budget)
        return search

    def _searches(
        self, pairs: Pairs, budget: Budget, ask: Callable[[Search, Sequence[int]], list[Answer]]
    ) -> Iterator[list[Answer]]:
        """Each source's answers, by a search from each source or, if fewer, each target."""

        def answer(root: int, others: Sequence[int], backward: bool) -> list[Answer]:
            budget.tick(256 + 8 * len(others))
            return self.search([root], budget, lambda search: ask(search, others), backward)

        if len(pairs) <= len(_targets_of(pairs, budget)):
            for source, targets in pairs.items():
                yield answer(source, targets, backward=False)
            return
        sources_of: dict[int, list[int]] = {}
        for source, targets in pairs.items():
            budget.keep(BYTES_PER_PAIR * len(targets))
            budget.tick(8 + 8 * len(targets))
            for target in targets:
                sources_of.setdefault(target, []).append(source)
        answers = {
            target: iter(answer(target, sources, backward=True))
            for target, sources in sources_of.items()
        }
        for targets in pairs.values():
            budget.tick(8 + 8 * len(targets))
            yield [next(answers[target]) for target in targets]

    def _costs_by_hierarchy(
        self, metric: Metric, pairs: Pairs, all_targets: set[int], budget: Budget
    ) -> Iterator[list[float]]:
        """One ascent from each source and each target, however many pairs they form."""
        ascents = {}
        for target in all_targets:
            ascents[target] = Ascent(metric, target, budget, backward=True)
            budget.keep(ascents[target].size)
        for source, targets in pairs.items():
            budget.tick()
            start = Ascent(metric, source, budget, backward=False)
            costs = start.costs([ascents[target] for target in targets])
            if not metric.is_finite and any(map(isnan, costs)):
                (costs,) = self._searches({source: targets}, budget, Search.costs)
            yield costs


def retain(route: Route, budget: Budget) -> Route:
    """Account for a route that outlasts its search."""
    budget.keep(256 + 8 * len(route))
    return route


def _targets_of(pairs: Pairs, budget: Budget) -> set[int]:
    found: set[int] = set()
    previous = None
    for targets in pairs.values():
        # The sources of a cross product all share one list.
        if targets is not previous:
            found.update(targets)
            budget.tick(len(targets))
        previous = targets
    return found
