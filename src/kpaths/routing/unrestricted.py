"""Legs without turn restrictions: a shortest path between two waypoints' connectors."""

from collections.abc import Iterator, Sequence

from kpaths.kernels.graph.path import Path
from kpaths.kernels.search.leg import Leg
from kpaths.kernels.search.search import End
from kpaths.network.directed_edges import DirectedEdge
from kpaths.routing import shortest
from kpaths.routing.pairs import Pairs
from kpaths.routing.router import PartialRoute, Router, Tolerance
from kpaths.routing.waypoints import (
    Waypoint,
    cost_of,
    leg_of,
    leg_over,
    same_edge_legs,
    seeds_of,
)


class UnrestrictedRouter(Router):
    """Adds one thing to `shortest`: between two waypoints on one edge, a leg may pass no vertex."""

    def leg(self, origin: Waypoint, destination: Waypoint) -> Leg | None:
        self.budget.tick(1024)
        ends = seeds_of(origin.exits), seeds_of(destination.entries)
        path = shortest.path(self.routing_graph, *ends, self.budget)
        return self._cheapest(path, origin, destination)

    def legs(self, pairs: Pairs[Waypoint]) -> Iterator[Leg | None]:
        paths = shortest.paths(self.routing_graph, self._seeds(pairs), self.budget)
        for origin, destinations in pairs:
            for destination in destinations:
                self.budget.tick(1024)
                yield self._cheapest(next(paths), origin, destination)

    def costs(self, pairs: Pairs[Waypoint]) -> Iterator[list[float]]:
        rows = shortest.costs(self.routing_graph, self._seeds(pairs), self.budget)
        destinations_on: dict[DirectedEdge, list[int]] = {}
        for position, destination in enumerate(pairs.destinations):
            self.budget.tick(32)
            for entry in destination.entries:
                if entry.direction:
                    destinations_on.setdefault(entry.direction, []).append(position)
        for origin, wanted, costs in zip(pairs.origins, pairs.wanted, rows, strict=True):
            directions = [exit.direction for exit in origin.exits if exit.direction]
            beside = {position for each in directions for position in destinations_on.get(each, ())}
            for column, position in enumerate(wanted if beside else ()):
                if position in beside:
                    self.budget.tick()
                    for parts in same_edge_legs(origin, pairs.destinations[position])[:1]:
                        # min keeps its first argument if the second is NaN.
                        costs[column] = min(cost_of(parts), costs[column])
            self.budget.tick(len(wanted))
            yield costs

    def extend(
        self,
        routes: Sequence[PartialRoute],
        stop: Waypoint,
        next_stop: Waypoint,
        may_u_turn: bool,
        tolerance: Tolerance,
    ) -> list[PartialRoute]:
        """As in pgRouting, each leg is the cheapest by itself, so there is only ever one route.
        It turns round at a stop after all if it cannot go on otherwise.
        """
        (route,) = routes
        if (leg := self.leg(stop, next_stop)) is None:
            return []
        if not may_u_turn and route.last_leg and route.last_leg.is_reversed_by(leg):
            from kpaths.routing.loopless import LooplessLegs

            leg = next(LooplessLegs(self.network, stop, next_stop, after=route.last_leg), leg)
            self.budget.release()
        return [PartialRoute(route.cost + leg.cost(), route.arrival, leg, route)]

    def _seeds(self, pairs: Pairs[Waypoint]) -> Pairs[End]:
        origins: list[End] = []
        destinations: list[End] = []
        for origin in pairs.origins:
            self.budget.tick(32)
            origins.append(seeds_of(origin.exits))
        for destination in pairs.destinations:
            self.budget.tick(32)
            destinations.append(seeds_of(destination.entries))
        return Pairs(origins, destinations, pairs.wanted)

    def _cheapest(self, path: Path | None, origin: Waypoint, destination: Waypoint) -> Leg | None:
        """The leg over the path, unless one that stays on an edge is as good."""
        leg = leg_over(path, origin, destination) if path else None
        direct = same_edge_legs(origin, destination)
        if direct and not (leg and leg.cost() < cost_of(direct[0])):
            return leg_of(self.graph, direct[0])
        return leg
