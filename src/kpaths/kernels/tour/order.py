"""Picks the solver for a tour."""

from math import inf, isnan

from kpaths.kernels.budget import Budget
from kpaths.kernels.tour.exact import cheapest_order
from kpaths.kernels.tour.existence import Outcome, any_order
from kpaths.kernels.tour.legs import Circuit, LegCosts
from kpaths.kernels.tour.search import good_order
from kpaths.kernels.tour.usable import UsableLegs

MOST_EXACT_STOPS = 12


def best_order(
    legs: LegCosts, budget: Budget, first: int = 0, last: int | None = None, round_trip: bool = True
) -> list[int] | None:
    """`find_tour`, for a caller to whom it does not matter why no tour is found."""
    return find_tour(legs, budget, first, last, round_trip).order


def find_tour(
    legs: LegCosts, budget: Budget, first: int = 0, last: int | None = None, round_trip: bool = True
) -> Outcome:
    """An order that has every stop once, from `first`. There must be a stop.

    `last` is the stop to end on, or the one before a round trip's way back. It is not `first`.
    """
    if round_trip and last is not None and isnan(legs.cost(last, first)):
        return Outcome(None)
    if legs.stops == 1:
        return Outcome([first])
    if legs.stops == 2 and last is not None:
        return Outcome(None if isnan(legs.cost(first, last)) else [first, last])
    circuit = Circuit(legs, first, last, round_trip)
    is_small = legs.stops <= MOST_EXACT_STOPS
    order, gave_up = Outcome(cheapest_order(circuit)) if is_small else _search(circuit, budget)
    return Outcome(order and circuit.stops_of(order), gave_up)


def _search(circuit: Circuit, budget: Budget) -> Outcome:
    """Local search. If that leaves a missing or infinite leg, it starts again from any tour."""
    order = good_order(circuit, budget)
    total = circuit.total(order)
    if total < inf:
        return Outcome(order)
    found = any_order(UsableLegs(circuit, True, budget), order)
    if not found.order:
        if total == inf:
            return Outcome(order)
        if circuit.has_infinite_leg(budget):
            found = any_order(UsableLegs(circuit, False, budget), order)
    return Outcome(good_order(circuit, budget, found.order)) if found.order else found
