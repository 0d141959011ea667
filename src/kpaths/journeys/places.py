"""Where journeys start and end. A place is no vertex, but the ways between it and some vertices.

So a place changes no graph, and is no shortcut or turning point for any journey that passes it.
"""

from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.graph.route import Route
from kpaths.kernels.search.journey import Journey
from kpaths.kernels.search.journey import Stretch as Stretch


class Lane(NamedTuple):
    """One direction of a row of the edges. Fractions count from the row's source in both."""

    row: int
    backward: bool
    edge: int
    tail: int
    head: int
    weight: float

    def cost(self, start: float, stop: float) -> float:
        # No part of an infinite cost is spent on standing still.
        return self.weight * abs(stop - start) if start != stop else 0.0

    def stretch(self, start: float, stop: float) -> Stretch:
        return Stretch(self.row, self.backward, start, stop, self.cost(start, stop))

    def leads(self, start: float, stop: float) -> bool:
        return stop <= start if self.backward else start <= stop


class Gate(NamedTuple):
    """A way from a place to a vertex or, as an entry, from a vertex to a place."""

    vertex: int
    #: In driving order. There are none if the place is the vertex.
    stretches: tuple[Stretch, ...] = ()
    cost: float = 0.0
    #: That of the stretch which touches the vertex, and the fraction at its other end.
    lane: Lane | None = None
    fraction: float = 0.0


class Place(NamedTuple):
    exits: tuple[Gate, ...]
    entries: tuple[Gate, ...]

    def __or__(self, other: "Place") -> "Place":
        return Place(self.exits + other.exits, self.entries + other.entries)


def lanes_of(graph: Graph, row: int, directed: bool) -> list[Lane]:
    """The directions in which a row is open."""
    source, target, forward, backward = graph.edges.describe(row)
    if not directed:
        forward = backward = min((cost for cost in (forward, backward) if cost >= 0), default=-1.0)
    edge = graph.edge_id_of_row(row)
    lanes = (
        Lane(row, False, edge, source, target, forward),
        Lane(row, True, edge, target, source, backward),
    )
    return [lane for lane in lanes if lane.weight >= 0]


def place_at(*vertices: int) -> Place:
    gates = tuple(map(Gate, vertices))
    return Place(gates, gates)


def place_on(spots: Iterable[tuple[Lane, float]]) -> Place:
    """The place that lies on each of these lanes, at that fraction."""
    spots = list(spots)
    return Place(
        tuple([exit_along(*spot) for spot in spots]), tuple([entry_along(*spot) for spot in spots])
    )


def exit_along(lane: Lane, fraction: float, *before: Stretch) -> Gate:
    stretches = (*before, lane.stretch(fraction, float(not lane.backward)))
    return Gate(lane.head, stretches, cost_of(stretches), lane, fraction)


def entry_along(lane: Lane, fraction: float, *after: Stretch) -> Gate:
    stretches = (lane.stretch(float(lane.backward), fraction), *after)
    return Gate(lane.tail, stretches, cost_of(stretches), lane, fraction)


def cost_of(stretches: Iterable[Stretch]) -> float:
    return sum([stretch.cost for stretch in stretches], 0.0)


def seeds_of(gates: Iterable[Gate]) -> dict[int, float]:
    """The least cost between the place and each vertex, which is what the kernels start from."""
    seeds: dict[int, float] = {}
    for gate in gates:
        seeds[gate.vertex] = min(gate.cost, seeds.get(gate.vertex, inf))
    return seeds


def gate_at(gates: Iterable[Gate], vertex: int) -> Gate:
    return min((gate for gate in gates if gate.vertex == vertex), key=lambda gate: gate.cost)


def stretches_within(exit: Gate, entry: Gate) -> tuple[Stretch, ...]:
    """The way that passes no vertex, if the entry lies ahead on the exit's own lane."""
    lane = exit.lane
    if lane is None or lane != entry.lane or not lane.leads(exit.fraction, entry.fraction):
        return ()
    return *exit.stretches[:-1], lane.stretch(exit.fraction, entry.fraction), *entry.stretches[1:]


def ways_within(origin: Place, destination: Place) -> list[tuple[Stretch, ...]]:
    """All ways between two places that pass no vertex, cheapest first."""
    ways = [stretches_within(exit, entry) for exit in origin.exits for entry in destination.entries]
    return sorted(filter(None, ways), key=lambda way: (cost_of(way), len(way)))


def join(
    graph: Graph,
    before: Sequence[Stretch],
    route: Route | None = None,
    after: Sequence[Stretch] = (),
) -> Journey:
    journey = Journey(graph)
    journey.extend(before)
    if route:
        journey.follow(route)
    journey.extend(after)
    return journey


def journey_over(route: Route, origin: Place, destination: Place) -> Journey:
    """A route, with the cheapest ways between its ends and two places."""
    exit, entry = gate_at(origin.exits, route.source), gate_at(destination.entries, route.target)
    return join(route.graph, exit.stretches, route, entry.stretches)
