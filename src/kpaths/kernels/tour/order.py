"""Picks the solver for a tour."""

from math import isnan

from kpaths.kernels.budget import Budget
from kpaths.kernels.tour.exact import cheapest_order
from kpaths.kernels.tour.legs import Circuit, Legs
from kpaths.kernels.tour.search import good_order

MOST_EXACT_STOPS = 12


def best_order(
    legs: Legs, budget: Budget, first: int = 0, last: int | None = None, round_trip: bool = True
) -> list[int] | None:
    """Every stop once, from `first`, or None if no such order is found. There must be a stop.

    `last` is the stop to end on, or the one before a round trip's way back. It is not `first`.
    """
    if round_trip and last is not None and isnan(legs.cost(last, first)):
        return None
    if legs.stops == 1:
        return [first]
    if legs.stops == 2 and last is not None:
        return None if isnan(legs.cost(first, last)) else [first, last]
    circuit = Circuit(legs, first, last, round_trip)
    is_small = legs.stops <= MOST_EXACT_STOPS
    order = cheapest_order(circuit) if is_small else good_order(circuit, budget)
    return order and circuit.stops_of(order)
