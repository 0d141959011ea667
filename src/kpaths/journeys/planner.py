"""What can be asked about places. `Router` is its like for vertices."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

from kpaths.journeys.places import Place
from kpaths.kernels.budget import Budget
from kpaths.kernels.search.journey import Journey
from kpaths.router import BYTES_PER_PAIR, Router

if TYPE_CHECKING:
    from kpaths.kernels.turns.reach import Reach
    from kpaths.kernels.turns.restrictions import Restrictions

Answer = TypeVar("Answer")
Places = Sequence[Place]
# For each origin, the positions of the destinations that it is asked about.
Wanted = Sequence[Sequence[int]]

BYTES_PER_STRETCH = 80


class Planner(ABC):
    """It serves one call, or one thread."""

    restrictions: "Restrictions | None" = None
    turns_at_dead_ends = False

    def __init__(self, router: Router, budget: Budget) -> None:
        self.router = router
        self.graph = router.graph
        self.budget = budget

    @abstractmethod
    def route(self, origin: Place, destination: Place) -> Journey | None:
        """The cheapest journey, if there is any."""

    @abstractmethod
    def routes(
        self, origins: Places, destinations: Places, wanted: Wanted | None = None
    ) -> Iterator[list[Journey | None]]:
        """For each origin, the journey to each destination, or to each that is wanted."""

    @abstractmethod
    def costs(
        self, origins: Places, destinations: Places, wanted: Wanted | None = None
    ) -> Iterator[list[float]]:
        """The costs of `routes`: NaN where there is no way."""

    @abstractmethod
    def via(self, stops: Places, turns_at_stops: bool = True) -> list[Journey | None]:
        """The legs between the stops. After one that is missing, the next starts afresh."""

    def alternatives(
        self, origin: Place, destination: Place, k: int, max_stretch: float, max_overlap: float
    ) -> list[Journey]:
        """Up to k journeys that a driver would call different, cheapest first."""
        from kpaths.journeys.alternatives import alternatives

        return alternatives(self, origin, destination, k, max_stretch, max_overlap)

    def reach(self, place: Place, limit: float, inbound: bool = False) -> "Reach":
        """What lies within a cost from the place or, inbound, to it."""
        from kpaths.journeys.reach import reach

        return reach(self, place, limit, inbound)

    def mend(
        self, journey: Journey, origin: Place, landmark: Place | None, destination: Place
    ) -> Journey | None:
        """A journey like this one that keeps the rules, and still passes the landmark."""
        return journey

    def retain(self, journey: Journey | None) -> Journey | None:
        """Account for a journey that outlasts its search."""
        self.budget.keep(256 + BYTES_PER_STRETCH * len(journey or ()))
        return journey

    def by_destination(
        self, wanted: Wanted, answer: Callable[[int, list[int]], list[Answer]]
    ) -> Iterator[list[Answer]]:
        """Each origin's answers, from those for each destination and the origins that want it."""
        origins_of: dict[int, list[int]] = {}
        for origin, destinations in enumerate(wanted):
            self.budget.keep(BYTES_PER_PAIR * len(destinations))
            self.budget.tick(8 + 8 * len(destinations))
            for destination in destinations:
                origins_of.setdefault(destination, []).append(origin)
        answers = {end: iter(answer(end, origins)) for end, origins in origins_of.items()}
        for destinations in wanted:
            self.budget.tick(8 + 8 * len(destinations))
            yield [next(answers[destination]) for destination in destinations]


def all_pairs(origins: Places, destinations: Places) -> Wanted:
    return [range(len(destinations))] * len(origins)


def planner_for(
    router: Router,
    budget: Budget,
    restrictions: "Restrictions | None" = None,
    turns_at_dead_ends: bool = False,
) -> Planner:
    """With restrictions, even none, a journey does not go straight back along an edge."""
    if restrictions is None:
        from kpaths.journeys.free import FreePlanner

        return FreePlanner(router, budget)
    from kpaths.journeys.restricted import RestrictedPlanner

    return RestrictedPlanner(router, budget, restrictions, turns_at_dead_ends)
