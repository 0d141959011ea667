"""Any tour at all, or a proof that there is none, where many legs are missing."""

from typing import NamedTuple

from kpaths.kernels.tour.backtracking import Backtracking
from kpaths.kernels.tour.bottlenecks import Bottlenecks
from kpaths.kernels.tour.cover import Cover
from kpaths.kernels.tour.dice import Dice
from kpaths.kernels.tour.links import Links
from kpaths.kernels.tour.merging import Merging
from kpaths.kernels.tour.usable import UsableLegs

# The problem is NP-complete, so the search has to give up somewhere. This is about a second, and
# more where the matrix is so large that each look at it takes long.
MOST_STEPS = 200_000_000
MOST_STEPS_PER_CELL = 100
STEPS_OF_THE_FIRST_TURN = 20_000


class Outcome(NamedTuple):
    """The order of a tour, or None. Then `gave_up` tells whether a tour may exist all the same."""

    order: list[int] | None
    gave_up: bool = False


def any_order(legs: UsableLegs, near_miss: list[int]) -> Outcome:
    """A tour from stop 0. The search starts from `near_miss`, a cheap order with unusable legs.

    Each method is quick on matrices where another is hopeless, so they take ever longer turns.
    """
    bottlenecks = Bottlenecks(legs)
    if bottlenecks.find(0):
        return Outcome(None)
    links = Links(legs)
    if not links.propagate():
        return Outcome(None)
    cover = Cover(links, Dice(), near_miss)
    searches = Merging(cover), Backtracking(cover)
    steps = STEPS_OF_THE_FIRST_TURN
    while legs.steps < MOST_STEPS + MOST_STEPS_PER_CELL * legs.stops**2:
        for search in searches:
            order = search.find(steps)
            if order or search.is_impossible:
                return Outcome(order)
        # Testing one stop reads the whole matrix, so that waits until a turn is as long.
        if steps > legs.stops**2 and bottlenecks.find(steps // 2):
            return Outcome(None)
        steps += steps // 8
    return Outcome(None, gave_up=True)
