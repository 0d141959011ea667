"""A route through several stops, in their given order."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise, repeat
from math import inf, isnan

from kpaths.kernels.search.leg import Leg
from kpaths.routing.router import PartialRoute, Router, Tolerance
from kpaths.routing.waypoints import Waypoint

#: The origin and the destination of a leg.
Ends = tuple[Waypoint, Waypoint]

# Sums that were added up in another order may differ by this factor.
ROUNDING = 1 + 1e-9


def via(router: Router, stops: Sequence[Waypoint], may_u_turn: bool = True) -> list[Leg | None]:
    """The legs between the stops. After a leg that is missing, the next one starts afresh.

    `may_u_turn` tells whether a leg may start by going back along the edge on which the last ended.
    """
    ends = [*pairwise(stops)]
    if len(ends) == 1 and stops[0] != stops[1]:
        return [router.leg(*stops)]
    bounds = router.lower_bounds(ends)
    legs: list[Leg | None] = []
    while (first := len(legs)) < len(ends):
        if bounds is None:
            remaining = (ends[number] for number in range(first, len(ends)))
            legs += drive_through(router, remaining, may_u_turn).legs()
        else:
            end = first
            while end < len(ends) and not isnan(bounds[end]):
                end += 1
            legs += _cheapest_together(router, ends[first:end], bounds[first:end], may_u_turn)
        # The next leg is missing. After the last leg, this is cut off again.
        legs.append(None)
    return legs[: len(ends)]


def drive_through(
    router: Router, ends: Iterable[Ends], may_u_turn: bool, tolerances: Iterable[Tolerance] = ()
) -> PartialRoute:
    """The cheapest route up to the last stop that can be reached, leg by leg.

    From each stop it goes on with the routes that are within that leg's tolerance. Without
    tolerances, those are only the cheapest.
    """
    routes = [PartialRoute()]
    for (stop, next_stop), tolerance in zip(ends, tolerances or repeat(Tolerance()), strict=False):
        extended = router.extend(routes, stop, next_stop, may_u_turn, tolerance)
        if not extended:
            break
        routes = extended
        for route in routes:
            router.retain(route.last_leg)
    return min(routes, key=lambda route: route.cost)


def _cheapest_together(
    router: Router, ends: Sequence[Ends], bounds: Sequence[float], may_u_turn: bool
) -> list[Leg]:
    """The legs whose sum is least. `bounds` has a lower bound on the cost of each.

    A dearer arrival at a stop may be the better one to go on from, but following every arrival is
    slow. So a first route is tried with no slack, then with a quarter of an average leg, and then
    with any, until it reaches all stops. Its cost limits what a better one can cost at each stop.
    """

    def drive(slack: float, limits: Iterable[float]) -> PartialRoute:
        # Nothing follows the last leg, so only its cheapest arrival counts.
        slacks = [*[slack] * (len(ends) - 1), 0.0]
        return drive_through(router, ends, may_u_turn, map(Tolerance, slacks, limits))

    for slack in 0.0, sum(bounds) / (4 * (len(ends) + 1)), inf:
        best = drive(slack, repeat(inf))
        if len(best.legs()) == len(ends):
            break
    if slack < inf and best.cost > sum(bounds) * ROUNDING:
        # For each leg, the least that the legs after it cost.
        rests = [*accumulate(reversed(bounds), initial=0.0)][-2::-1]
        limits = [best.cost * ROUNDING - rest if best.cost < inf else inf for rest in rests]
        best = drive(inf, limits)
    return best.legs()
