"""Journeys that obey turn restrictions."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate, pairwise
from math import inf, isqrt

from kpaths.journeys.legs import FRESH, LegSearch, Progress
from kpaths.journeys.places import Place, seeds_of
from kpaths.journeys.planner import Answer, Places, Planner, Wanted, all_pairs
from kpaths.kernels.budget import Budget
from kpaths.kernels.hierarchy.hierarchy_guide import HierarchyGuide
from kpaths.kernels.search.guide import Guide, SearchGuide
from kpaths.kernels.search.journey import Journey
from kpaths.kernels.turns.restrictions import Restrictions
from kpaths.kernels.turns.turn_search import TurnSearch
from kpaths.router import Router

# Sums that were added up in another order may differ by this factor.
ROUNDING = 1 + 1e-9
# In the time that Dijkstra's algorithm spends on an arc: what a blind search takes for each arc,
# and what A* takes for a pair, for each arc across the graph.
BLIND_EFFORT, GUIDED_EFFORT = 3, 16


class RestrictedPlanner(Planner):
    """Restrictions only add cost, so the distances without them are a tight estimate for A*."""

    restrictions: Restrictions

    def __init__(
        self, router: Router, budget: Budget, restrictions: Restrictions, turns_at_dead_ends: bool
    ) -> None:
        super().__init__(router, budget)
        self.restrictions = restrictions
        self.turns_at_dead_ends = turns_at_dead_ends

    def route(self, origin: Place, destination: Place) -> Journey | None:
        with self._search_toward(destination) as search:
            return search.start(origin).route(destination)

    def routes(
        self, origins: Places, destinations: Places, wanted: Wanted | None = None
    ) -> Iterator[list[Journey | None]]:
        return self._each(origins, destinations, wanted, lambda leg, to: self.retain(leg.route(to)))

    def costs(
        self, origins: Places, destinations: Places, wanted: Wanted | None = None
    ) -> Iterator[list[float]]:
        return self._each(origins, destinations, wanted, LegSearch.cost)

    def via(self, stops: Places, turns_at_stops: bool = True) -> list[Journey | None]:
        """The legs are the cheapest together, and a restriction that spans a stop counts."""
        if len(stops) == 2 and stops[0] != stops[1]:
            return [self.route(*stops)]
        bounds = [self._lower_bound(*ends) for ends in pairwise(stops)]
        legs: list[Journey | None] = []
        while len(legs) < len(bounds):
            first = last = len(legs)
            while last < len(bounds) and bounds[last] >= 0:
                last += 1
            legs += self._cheapest_run(stops[first : last + 1], bounds[first:last], turns_at_stops)
            legs.append(None)
        return legs[: len(bounds)]

    def mend(
        self, journey: Journey, origin: Place, landmark: Place | None, destination: Place
    ) -> Journey | None:
        legs = self._run([origin, landmark, destination], False).legs() if landmark else []
        if len(legs) < 2 or not all(map(len, legs)):
            return None
        # It must not go out of its way to touch the landmark, and come back.
        if set(legs[0].junctions()) & set(legs[1].junctions()):
            return None
        legs[0].resume(legs[1])
        return legs[0]

    def _lower_bound(self, origin: Place, destination: Place) -> float:
        """What a leg costs at least, whatever came before it. NaN if there is no way."""
        if origin == destination and origin.exits:
            return 0.0
        with self._search_toward(destination) as search:
            cost = search.start(origin).cost(destination)
        # The toll of the edge that it starts on may have been paid by the leg before.
        edges = [gate.lane.edge for gate in origin.exits if gate.lane]
        toll = max(map(self.restrictions.toll_of, edges), default=0.0)
        return 0.0 if cost <= toll else cost - toll

    def _cheapest_run(self, stops: Places, bounds: list[float], turns: bool) -> list[Journey]:
        """The legs up to the furthest stop that one journey can get to.

        A dearer way to a stop may be the better one to go on from. Any journey through all the
        stops bounds how much dearer, so one is first found with little such slack.
        """
        for slack in 0.0, sum(bounds) / (4 * len(stops)), inf:
            best = self._run(stops, turns, slack)
            if len(best.legs()) == len(bounds):
                break
        if slack < inf and best.cost > sum(bounds) * ROUNDING:
            rests = [*accumulate(reversed(bounds), initial=0.0)][-2::-1]
            limits = [best.cost * ROUNDING - rest for rest in rests] if best.cost < inf else ()
            best = self._run(stops, turns, inf, limits)
        return best.legs()

    def _run(
        self, stops: Places, turns: bool, slack: float = 0.0, limits: Sequence[float] = ()
    ) -> Progress:
        """Go on from each stop in all the ways that reach it within the slack and its limit."""
        reached = [FRESH]
        for number, (origin, destination) in enumerate(pairwise(stops)):
            if origin == destination:
                arrivals = [progress.pause(self.graph) for progress in reached]
            else:
                with self._search_toward(destination) as search:
                    least = search.start(origin, reached, turns).cost(destination)
                    most = least if number == len(stops) - 2 else least + slack
                    most = max(least, min(most, limits[number])) if limits else most
                    arrivals = search.arrivals(destination, most)
            if not arrivals:
                break
            reached = arrivals
            for arrival in arrivals:
                self.retain(arrival.leg)
        return min(reached, key=lambda progress: progress.cost)

    def _each(
        self,
        origins: Places,
        destinations: Places,
        wanted: Wanted | None,
        ask: Callable[[LegSearch, Place], Answer],
    ) -> Iterator[list[Answer]]:
        """Each origin's answers, by A* for each pair or by one blind search from each origin."""
        wanted = wanted or all_pairs(origins, destinations)

        def guided(end: int, starts: list[int]) -> list[Answer]:
            with self._search_toward(destinations[end]) as search:
                # What the nearer origins teach is of use to those behind them.
                first, *rest = sorted(starts, key=lambda start: search.estimate(origins[start]))
                answers = {first: ask(search.start(origins[first]), destinations[end])}
                for start in rest:
                    search.start_again(origins[start], for_cost_only=ask is LegSearch.cost)
                    answers[start] = ask(search, destinations[end])
            return [answers[start] for start in starts]

        def blind(origin: Place, ends: Sequence[int]) -> list[Answer]:
            with self._search(Guide()) as search:
                search.start(origin)
                return [ask(search, destinations[end]) for end in ends]

        arcs = self.graph.arc_count
        effort = GUIDED_EFFORT * isqrt(arcs) * sum(map(len, wanted))
        effort += 0 if self.router.metric else arcs * len(destinations)
        if effort <= BLIND_EFFORT * arcs * len(origins):
            return self.by_destination(wanted, guided)
        return map(blind, origins, wanted)

    @contextmanager
    def _search_toward(self, destination: Place) -> Iterator[LegSearch]:
        router, seeds = self.router, seeds_of(destination.entries)
        if router.metric:
            with router.lend(HierarchyGuide, self.graph.vertex_count) as guide:
                guide.aim(router.metric, seeds, self.budget)
                with self._search(guide) as search:
                    yield search
        else:
            with (
                router.searching(seeds, self.budget, backward=True) as distances,
                self._search(SearchGuide(distances)) as search,
            ):
                yield search

    @contextmanager
    def _search(self, guide: Guide) -> Iterator[LegSearch]:
        with self.router.lend(TurnSearch, self.graph) as search:
            search.obey(self.restrictions, self.turns_at_dead_ends, self.budget)
            yield LegSearch(self, search, guide, self.restrictions)
        self.budget.release()
