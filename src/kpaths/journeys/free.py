"""Journeys without restrictions: shortest paths from a place's exits to another's entries."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, pairwise
from math import inf, isnan, nan

from kpaths.journeys.places import (
    Gate,
    Lane,
    Place,
    cost_of,
    join,
    journey_over,
    seeds_of,
    ways_within,
)
from kpaths.journeys.planner import Answer, Places, Planner, Wanted, all_pairs
from kpaths.kernels.graph.route import Route
from kpaths.kernels.hierarchy.ascent import Ascent, ascents_from
from kpaths.kernels.hierarchy.metric import Metric
from kpaths.kernels.search.journey import Journey
from kpaths.kernels.search.search import Search


class FreePlanner(Planner):
    def route(self, origin: Place, destination: Place) -> Journey | None:
        self.budget.tick(1024)
        route = None
        if metric := self.router.metric:
            route = self._route_by_hierarchy(metric, origin, destination)
        if not route and not self._hierarchy_is_sure(origin.exits + destination.entries):
            with self.router.searching(seeds_of(origin.exits), self.budget) as search:
                route = _route_to(search, destination.entries)
        return self._cheapest(route, origin, destination)

    def routes(
        self, origins: Places, destinations: Places, wanted: Wanted | None = None
    ) -> Iterator[list[Journey | None]]:
        wanted = wanted or all_pairs(origins, destinations)
        searches = min(len(origins), len(destinations))
        if self.router.hierarchy_pays(2 * sum(map(len, wanted)), searches):
            for origin, ends in zip(origins, wanted, strict=True):
                yield [self.retain(self.route(origin, destinations[end])) for end in ends]
            return

        def trace(search: Search, gates: Sequence[Gate]) -> Route | None:
            route = _route_to(search, gates)
            self.budget.keep(256 + 8 * len(route or ()))
            return route

        rows = self._searches(origins, destinations, wanted, trace)
        for origin, ends, routes in zip(origins, wanted, rows, strict=True):
            yield [
                self.retain(self._cheapest(route, origin, destinations[end]))
                for end, route in zip(ends, routes, strict=True)
            ]

    def costs(
        self, origins: Places, destinations: Places, wanted: Wanted | None = None
    ) -> Iterator[list[float]]:
        wanted = wanted or all_pairs(origins, destinations)
        counts = len(origins), len(destinations)
        if self.router.metric and self.router.hierarchy_pays(sum(counts), min(counts)):
            rows = self._costs_by_hierarchy(self.router.metric, origins, destinations, wanted)
        else:
            rows = self._searches(origins, destinations, wanted, _cost_to)
        on_lane: dict[Lane | None, list[int]] = {}
        for end, destination in enumerate(destinations):
            self.budget.tick(32)
            for gate in destination.entries:
                on_lane.setdefault(gate.lane, []).append(end)
        for origin, ends, costs in zip(origins, wanted, rows, strict=True):
            near = {end for gate in origin.exits if gate.lane for end in on_lane.get(gate.lane, ())}
            for position, end in enumerate(ends if near else ()):
                if end in near and (ways := ways_within(origin, destinations[end])):
                    costs[position] = _least([cost_of(ways[0]), costs[position]])
                    self.budget.tick()
            yield costs

    def via(self, stops: Places, turns_at_stops: bool = True) -> list[Journey | None]:
        """Each leg is the cheapest by itself. It turns at a stop if there is no other way."""
        from kpaths.journeys.loopless import Loopless, turns_round

        legs: list[Journey | None] = []
        for origin, destination in pairwise(stops):
            leg, last = self.route(origin, destination), legs[-1] if legs else None
            if not turns_at_stops and leg and last and turns_round(last, leg):
                leg = next(Loopless(self, origin, destination, after=last), leg)
                self.budget.release()
            legs.append(self.retain(leg))
        return legs

    def _cheapest(self, route: Route | None, origin: Place, destination: Place) -> Journey | None:
        """The journey over the route, unless one that stays on an edge is as good."""
        journey = journey_over(route, origin, destination) if route else None
        ways = ways_within(origin, destination)
        if ways and not (journey and journey.cost() < cost_of(ways[0])):
            return join(self.graph, ways[0])
        return journey

    def _hierarchy_is_sure(self, gates: Sequence[Gate]) -> bool:
        """Whether there is no path where it finds none. It knows only those of finite cost."""
        metric = self.router.metric
        return metric is not None and metric.is_finite and all(gate.cost < inf for gate in gates)

    def _route_by_hierarchy(self, metric: Metric, origin: Place, goal: Place) -> Route | None:
        ends = ascents_from(metric, seeds_of(goal.entries), self.budget, True)
        meetings = [
            (cost, start, end)
            for start in ascents_from(metric, seeds_of(origin.exits), self.budget, False)
            for end, cost in zip(ends, start.costs(ends), strict=True)
            if not isnan(cost)
        ]
        if not meetings:
            return None
        _, start, end = min(meetings, key=lambda meeting: meeting[0])
        return start.route(end)

    def _costs_by_hierarchy(
        self, metric: Metric, origins: Places, destinations: Places, wanted: Wanted
    ) -> Iterator[list[float]]:
        """An ascent from each place, however many pairs they form."""
        ascents: list[list[Ascent]] = []
        for destination in destinations:
            ascents.append(ascents_from(metric, seeds_of(destination.entries), self.budget, True))
            self.budget.keep(sum([ascent.size for ascent in ascents[-1]]))
        entries = [gate for destination in destinations for gate in destination.entries]
        is_sure, one_each = self._hierarchy_is_sure(entries), {*map(len, ascents)} == {1}
        for origin, ends in zip(origins, wanted, strict=True):
            self.budget.tick(256 + 8 * len(ends))
            targets = [ascent for end in ends for ascent in ascents[end]]
            starts = ascents_from(metric, seeds_of(origin.exits), self.budget, False)
            if one_each and len(starts) == 1:
                costs = starts[0].costs(targets)
            else:
                rows = [[nan] * len(targets), *(start.costs(targets) for start in starts)]
                flat = map(_least, zip(*rows, strict=True))
                costs = [_least([*islice(flat, len(ascents[end]))]) for end in ends]
            if not (is_sure and self._hierarchy_is_sure(origin.exits)) and any(map(isnan, costs)):
                (costs,) = self._searches([origin], destinations, [ends], _cost_to)
            yield costs

    def _searches(
        self,
        origins: Places,
        destinations: Places,
        wanted: Wanted,
        ask: Callable[[Search, Sequence[Gate]], Answer],
    ) -> Iterator[list[Answer]]:
        """Each origin's answers, by a search from each origin or, if fewer, each destination."""

        def answer(
            gates: Sequence[Gate], others: list[tuple[Gate, ...]], backward: bool
        ) -> list[Answer]:
            self.budget.tick()
            answers = []
            with self.router.searching(seeds_of(gates), self.budget, backward) as search:
                for other in others:
                    self.budget.tick(64)
                    answers.append(ask(search, other))
            return answers

        if len(origins) <= len(destinations):
            return (
                answer(origin.exits, [destinations[end].entries for end in ends], False)
                for origin, ends in zip(origins, wanted, strict=True)
            )
        return self.by_destination(
            wanted,
            lambda end, starts: answer(
                destinations[end].entries, [origins[start].exits for start in starts], True
            ),
        )


def _least(costs: Sequence[float]) -> float:
    return min([cost for cost in costs if not isnan(cost)], default=nan)


def _costs_to(search: Search, gates: Sequence[Gate]) -> list[float]:
    costs = search.costs([gate.vertex for gate in gates])
    return [cost + gate.cost for cost, gate in zip(costs, gates, strict=True)]


def _cost_to(search: Search, gates: Sequence[Gate]) -> float:
    return _least(_costs_to(search, gates))


def _route_to(search: Search, gates: Sequence[Gate]) -> Route | None:
    costs = _costs_to(search, gates)
    least = _least(costs)
    return None if isnan(least) else search.route(gates[costs.index(least)].vertex)
