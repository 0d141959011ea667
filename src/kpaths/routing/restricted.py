"""Legs that obey turn restrictions."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from math import isqrt
from typing import TypeVar

from kpaths.kernels.hierarchy.hierarchy_guide import HierarchyGuide
from kpaths.kernels.search.guide import Guide, SearchGuide
from kpaths.kernels.search.leg import Leg
from kpaths.kernels.turns.turn_search import TurnSearch
from kpaths.network.network import Network, Turns
from kpaths.routing.leg_search import LegSearch
from kpaths.routing.pairs import Pairs
from kpaths.routing.router import PartialRoute, Router, Tolerance
from kpaths.routing.waypoints import Waypoint, seeds_of

Answer = TypeVar("Answer")

# Estimates of work, in units of the time that Dijkstra's algorithm spends on one arc. A search
# without a guide takes this much for each arc of the graph.
UNGUIDED_EFFORT = 3
# A* takes this much for each arc of a leg. A typical leg has about sqrt(arc_count) arcs.
GUIDED_EFFORT = 16


class RestrictedRouter(Router):
    """Finds legs by A* under turn restrictions.

    Restrictions only add cost. So the distances without them are a lower bound, and usually a tight
    one. They are the guide by which A* heads for the destination.
    """

    def __init__(self, network: Network, turns: Turns) -> None:
        super().__init__(network)
        self.turns = turns

    def leg(self, origin: Waypoint, destination: Waypoint) -> Leg | None:
        with self._search_toward(destination) as search:
            return search.start(origin).leg(destination)

    def legs(self, pairs: Pairs[Waypoint]) -> Iterator[Leg | None]:
        rows = self._answers(pairs, lambda search, end: self.retain(search.leg(end)))
        return chain.from_iterable(rows)

    def costs(self, pairs: Pairs[Waypoint]) -> Iterator[list[float]]:
        return self._answers(pairs, LegSearch.cost)

    def extend(
        self,
        routes: Sequence[PartialRoute],
        stop: Waypoint,
        next_stop: Waypoint,
        may_u_turn: bool,
        tolerance: Tolerance,
    ) -> list[PartialRoute]:
        """Gives a route for each distinct arrival at `next_stop`, as a restriction may span it."""
        if stop == next_stop:
            return [route._replace(last_leg=Leg(self.graph), before=route) for route in routes]
        with self._search_toward(next_stop) as search:
            least = search.start(stop, routes, may_u_turn).cost(next_stop)
            most = max(least, min(least + tolerance.slack, tolerance.limit))
            return search.routes_within(next_stop, most)

    def lower_bounds(self, ends: Sequence[tuple[Waypoint, Waypoint]]) -> list[float]:
        return [self._lower_bound(origin, destination) for origin, destination in ends]

    def _lower_bound(self, origin: Waypoint, destination: Waypoint) -> float:
        if origin == destination and origin.exits:
            return 0.0
        with self._search_toward(destination) as search:
            cost = search.start(origin).cost(destination)
        # A restriction of a single edge charges for entering it. If the leg starts inside such an
        # edge, the leg before it may have paid that already.
        edges = [exit.direction.edge for exit in origin.exits if exit.direction]
        paid = max(map(self.turns.restrictions.cost_of_entering, edges), default=0.0)
        return 0.0 if cost <= paid else cost - paid

    def _answers(
        self, pairs: Pairs[Waypoint], ask: Callable[[LegSearch, Waypoint], Answer]
    ) -> Iterator[list[Answer]]:
        """Each origin's answers, by A* for each pair or by one unguided search from each origin."""

        def guided(destination: Waypoint, origins: list[Waypoint]) -> list[Answer]:
            with self._search_toward(destination) as search:
                # Nearest first: paths from farther origins often pass them, and reuse the bounds.
                first, *rest = sorted(
                    range(len(origins)), key=lambda i: search.estimate(origins[i])
                )
                answers = {first: ask(search.start(origins[first]), destination)}
                for position in rest:
                    search.start_again(origins[position], for_cost_only=ask is LegSearch.cost)
                    answers[position] = ask(search, destination)
            return [answers[position] for position in range(len(origins))]

        def unguided(origin: Waypoint, destinations: list[Waypoint]) -> list[Answer]:
            with self._search(Guide()) as search:
                search.start(origin)
                return [ask(search, destination) for destination in destinations]

        arcs = self.graph.arc_count
        effort = GUIDED_EFFORT * isqrt(arcs) * pairs.count
        # Without a hierarchy, the guide to each destination is itself a search.
        effort += 0 if self.routing_graph.metric else arcs * len(pairs.destinations)
        if effort <= UNGUIDED_EFFORT * arcs * len(pairs.origins):
            return pairs.by_destination(guided, self.budget)
        return (unguided(origin, destinations) for origin, destinations in pairs)

    @contextmanager
    def _search_toward(self, destination: Waypoint) -> Iterator[LegSearch]:
        graph, seeds = self.routing_graph, seeds_of(destination.entries)
        if graph.metric:
            with graph.lend(HierarchyGuide, self.graph.vertex_count) as guide:
                guide.aim(graph.metric, seeds, self.budget)
                with self._search(guide) as search:
                    yield search
        else:
            with (
                graph.searching(seeds, self.budget, backward=True) as distances,
                self._search(SearchGuide(distances)) as search,
            ):
                yield search

    @contextmanager
    def _search(self, guide: Guide) -> Iterator[LegSearch]:
        with self.routing_graph.lend(TurnSearch, self.graph) as search:
            search.set_rules(*self.turns, self.budget)
            yield LegSearch(self.network, self.turns.restrictions, search, guide)
        self.budget.release()
