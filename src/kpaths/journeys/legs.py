"""One leg of a journey under restrictions: into the graph, through it, and out again."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from kpaths.journeys.places import Gate, Lane, Place, Stretch, cost_of, join, stretches_within
from kpaths.journeys.planner import Planner
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.search.guide import Guide
from kpaths.kernels.search.journey import Journey
from kpaths.kernels.turns.restrictions import Restrictions
from kpaths.kernels.turns.turn_search import TurnSearch, ends_of

# What lies behind or ahead where no edge is driven.
NO_END = -1


class Bearing(NamedTuple):
    """All that the way to a stop means for the way on."""

    match: int
    #: The last edge, and the end of it that lies behind.
    edge: int = 0
    behind: int = NO_END
    #: Where the stop is inside an edge.
    lane: Lane | None = None


class Progress(NamedTuple):
    """A way through the stops so far."""

    cost: float
    bearing: Bearing
    leg: Journey | None = None
    before: "Progress | None" = None

    def legs(self) -> list[Journey]:
        legs, progress = [], self
        while progress.leg and progress.before:
            legs.append(progress.leg)
            progress = progress.before
        return legs[::-1]

    def pause(self, graph: Graph) -> "Progress":
        """After a leg that goes nowhere."""
        return Progress(self.cost, self.bearing, Journey(graph), self)


FRESH = Progress(0.0, Bearing(0))


class Start(NamedTuple):
    progress: Progress
    gate: Gate
    #: After turning into the gate's lane.
    match: int
    toll: float


class LegSearch:
    """After `start`, it can be asked about any destination that its guide is good for."""

    def __init__(
        self, planner: Planner, search: TurnSearch, guide: Guide, restrictions: Restrictions
    ) -> None:
        self.graph = planner.graph
        self.budget = planner.budget
        self.search = search
        self.guide = guide
        self.restrictions = restrictions
        self.starts: list[Start] = []

    def start(
        self, origin: Place, reached: Sequence[Progress] = (FRESH,), may_turn: bool = True
    ) -> "LegSearch":
        self.budget.release()
        self.search.restart(self.guide)
        return self._leave_all(origin, reached, may_turn)

    def start_again(self, origin: Place, for_cost_only: bool) -> "LegSearch":
        """Go to the destination that was last asked about, with the help of what that showed."""
        self.budget.release()
        self.search.restart_wiser(for_cost_only)
        return self._leave_all(origin, [FRESH], True)

    def _leave_all(self, origin: Place, reached: Sequence[Progress], may_turn: bool) -> "LegSearch":
        self.starts = []
        for progress in reached:
            for gate in origin.exits:
                self.budget.tick()
                self._leave(progress, gate, may_turn)
        return self

    def estimate(self, origin: Place) -> float:
        self.budget.tick(32)
        return self.guide.nearest([gate.vertex for gate in origin.exits])

    def cost(self, destination: Place) -> float:
        """The least, with that of the legs before. NaN if there is no way."""
        self.budget.tick()
        least = self.search.arrive(map(_approach, destination.entries))
        for cost, *_ in self._ways_within(destination):
            least = least if least < cost else cost
        return least

    def route(self, destination: Place) -> Journey | None:
        arrival = next(self._arrivals(destination, self.cost(destination)), None)
        return arrival.leg if arrival else None

    def arrivals(self, destination: Place, limit: float) -> list[Progress]:
        """After `cost`: the cheapest way to each bearing that can be had within the limit."""
        self.search.grow(limit)
        best: dict[Bearing, Progress] = {}
        for arrival in self._arrivals(destination, limit):
            if arrival.bearing not in best or arrival.cost < best[arrival.bearing].cost:
                best[arrival.bearing] = arrival
        return [*best.values()]

    def _arrivals(self, destination: Place, limit: float) -> Iterator[Progress]:
        for cost, start, way in self._ways_within(destination):
            if cost <= limit and start.gate.lane:
                bearing = _bearing_on(start.gate.lane, start.match)
                yield self._arrival(cost, bearing, start, join(self.graph, way))
        for cost, visit, approach, match in self.search.found():
            if cost <= limit:
                number, route = self.search.trace(visit)
                start, entry = self.starts[number], destination.entries[approach]
                bearing = Bearing(match, *self.search.came_by(visit))
                bearing = _bearing_on(entry.lane, match) if entry.lane else bearing
                leg = join(self.graph, start.gate.stretches, route, entry.stretches)
                yield self._arrival(cost, bearing, start, leg)

    def _leave(self, progress: Progress, gate: Gate, may_turn: bool) -> None:
        match, edge, behind, arrived_on = progress.bearing
        toll = 0.0
        if may_turn:
            behind = NO_END
        if lane := gate.lane:
            back, ahead = ends_of(lane.tail, lane.head, lane.backward)
            if lane != arrived_on:
                if not may_turn and (arrived_on or (edge, behind) == (lane.edge, ahead)):
                    return
                match, toll = self.search.enter(match, lane.edge)
            edge, behind = lane.edge, back
        if toll < inf:
            cost = progress.cost + (toll + gate.cost)
            self.search.add_start(len(self.starts), gate.vertex, cost, match, edge, behind)
            self.starts.append(Start(progress, gate, match, toll))

    def _ways_within(self, destination: Place) -> Iterator[tuple[float, Start, Sequence[Stretch]]]:
        for start in self.starts:
            for entry in destination.entries:
                if way := stretches_within(start.gate, entry):
                    yield start.progress.cost + (start.toll + cost_of(way)), start, way

    def _arrival(self, cost: float, bearing: Bearing, start: Start, leg: Journey) -> Progress:
        self.restrictions.charge(leg, start.match, start.toll, len(start.gate.stretches))
        return Progress(cost, bearing, leg, start.progress)


def _approach(entry: Gate) -> tuple[int, float, int, int]:
    if lane := entry.lane:
        return entry.vertex, entry.cost, lane.edge, ends_of(lane.tail, lane.head, lane.backward)[1]
    return entry.vertex, entry.cost, 0, NO_END


def _bearing_on(lane: Lane, match: int) -> Bearing:
    return Bearing(match, lane.edge, ends_of(lane.tail, lane.head, lane.backward)[0], lane)
