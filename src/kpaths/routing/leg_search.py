"""The search for one leg under turn restrictions.

The kernel searches between vertices. This module handles a leg's two ends: it starts the kernel at
each exit of the origin, and completes the kernel's paths with the destination's entries.
"""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from kpaths.kernels.search.guide import Guide
from kpaths.kernels.search.leg import EdgePart, Leg
from kpaths.kernels.turns.restrictions import Restrictions
from kpaths.kernels.turns.turn_search import TurnSearch, ends_of
from kpaths.network.directed_edges import DirectedEdge
from kpaths.network.network import Network
from kpaths.routing.router import NO_VERTEX, Arrival, PartialRoute
from kpaths.routing.waypoints import Connector, Waypoint, cost_of, leg_of, same_edge_parts

# Before the first leg, nothing has been driven.
NO_LEGS_YET = (PartialRoute(),)


class Departure(NamedTuple):
    """One way to begin the leg: a route that has reached the origin, and an exit from there."""

    route: PartialRoute
    exit: Connector
    #: The restriction prefix after turning into the exit's edge, and what that turn costs.
    prefix: int
    turn_cost: float


class LegSearch:
    """Call `start`, then ask about a destination. With a guide, ask only about its own target."""

    def __init__(
        self, network: Network, restrictions: Restrictions, search: TurnSearch, guide: Guide
    ) -> None:
        self.graph = network.graph
        self.budget = network.budget
        self.restrictions = restrictions
        self.search = search
        self.guide = guide
        self.departures: list[Departure] = []

    def start(
        self,
        origin: Waypoint,
        routes: Sequence[PartialRoute] = NO_LEGS_YET,
        may_u_turn: bool = True,
    ) -> "LegSearch":
        """`routes` are those that have reached the origin. `may_u_turn` allows a U-turn there."""
        self.budget.release()
        self.search.restart(self.guide)
        return self._depart_all(origin, routes, may_u_turn)

    def start_again(self, origin: Waypoint, for_cost_only: bool) -> "LegSearch":
        """Start from another origin to the same destination, and reuse what has been learned."""
        self.budget.release()
        self.search.restart_with_bounds(for_cost_only)
        return self._depart_all(origin, NO_LEGS_YET, True)

    def estimate(self, origin: Waypoint) -> float:
        """An estimate of the cost from the origin to the guide's target, without restrictions."""
        self.budget.tick(32)
        return self.guide.nearest([exit.vertex for exit in origin.exits])

    def cost(self, destination: Waypoint) -> float:
        """The least cost, including that of the legs before. NaN if there is no leg."""
        self.budget.tick()
        least = self.search.search_to(map(_approach, destination.entries))
        for cost, *_ in self._same_edge_legs(destination):
            # This also replaces a NaN.
            least = least if least < cost else cost
        return least

    def leg(self, destination: Waypoint) -> Leg | None:
        route = next(self._routes(destination, self.cost(destination)), None)
        return route.last_leg if route else None

    def routes_within(self, destination: Waypoint, limit: float) -> list[PartialRoute]:
        """After `cost`: the cheapest route for each distinct arrival, up to the limit."""
        self.search.grow(limit)
        best: dict[Arrival, PartialRoute] = {}
        for route in self._routes(destination, limit):
            if route.arrival not in best or route.cost < best[route.arrival].cost:
                best[route.arrival] = route
        return [*best.values()]

    def _depart_all(
        self, origin: Waypoint, routes: Sequence[PartialRoute], may_u_turn: bool
    ) -> "LegSearch":
        self.departures = []
        for route in routes:
            for exit in origin.exits:
                self.budget.tick()
                self._depart(route, exit, may_u_turn)
        return self

    def _depart(self, route: PartialRoute, exit: Connector, may_u_turn: bool) -> None:
        """Start the kernel at the exit's vertex, unless the route may not take this exit."""
        prefix, edge, behind, arrived_along = route.arrival
        turn_cost = 0.0
        if may_u_turn:
            behind = NO_VERTEX
        if direction := exit.direction:
            exit_behind, exit_ahead = ends_of(direction.tail, direction.head, direction.backward)
            # Driving on along the same directed edge is no turn, and enters no new edge.
            if direction != arrived_along:
                # From a stop inside an edge, any other direction is a U-turn.
                goes_back = arrived_along or (edge, behind) == (direction.edge, exit_ahead)
                if goes_back and not may_u_turn:
                    return
                prefix, turn_cost = self.search.enter(prefix, direction.edge)
            edge, behind = direction.edge, exit_behind
        if turn_cost < inf:
            cost = route.cost + (turn_cost + exit.cost)
            self.search.add_start(len(self.departures), exit.vertex, cost, prefix, edge, behind)
            self.departures.append(Departure(route, exit, prefix, turn_cost))

    def _routes(self, destination: Waypoint, limit: float) -> Iterator[PartialRoute]:
        """The routes to the destination that have been found so far, up to a cost."""
        for cost, departure, parts in self._same_edge_legs(destination):
            if cost <= limit and departure.exit.direction:
                arrival = _arrival_inside(departure.exit.direction, departure.prefix)
                yield self._extended(departure, leg_of(self.graph, parts), cost, arrival)
        for cost, label, entry_number, prefix in self.search.found():
            if cost <= limit:
                number, path = self.search.path_to(label)
                departure, entry = self.departures[number], destination.entries[entry_number]
                if entry.direction:
                    arrival = _arrival_inside(entry.direction, prefix)
                else:
                    arrival = Arrival(prefix, *self.search.came_by(label))
                leg = leg_of(self.graph, departure.exit.parts, path, entry.parts)
                yield self._extended(departure, leg, cost, arrival)

    def _same_edge_legs(
        self, destination: Waypoint
    ) -> Iterator[tuple[float, Departure, Sequence[EdgePart]]]:
        """The total cost, departure and parts of each leg that passes no vertex."""
        for departure in self.departures:
            for entry in destination.entries:
                if parts := same_edge_parts(departure.exit, entry):
                    cost = departure.route.cost + (departure.turn_cost + cost_of(parts))
                    yield cost, departure, parts

    def _extended(
        self, departure: Departure, leg: Leg, cost: float, arrival: Arrival
    ) -> PartialRoute:
        route, exit, prefix, turn_cost = departure
        self.restrictions.add_turn_costs(leg, prefix, turn_cost, len(exit.parts))
        return PartialRoute(cost, arrival, leg, route)


def _approach(entry: Connector) -> tuple[int, float, int, int]:
    """An entry as `TurnSearch.search_to` takes it."""
    if direction := entry.direction:
        _, ahead = ends_of(direction.tail, direction.head, direction.backward)
        return entry.vertex, entry.cost, direction.edge, ahead
    return entry.vertex, entry.cost, 0, NO_VERTEX


def _arrival_inside(direction: DirectedEdge, prefix: int) -> Arrival:
    behind, _ = ends_of(direction.tail, direction.head, direction.backward)
    return Arrival(prefix, direction.edge, behind, direction)
