"""Journeys that a driver would call different."""

from math import inf

from kpaths.journeys.places import Lane, Place, journey_over, place_on, seeds_of
from kpaths.journeys.planner import Planner
from kpaths.kernels.graph.route import Route
from kpaths.kernels.k_paths.alternatives import Alternatives, check_options
from kpaths.kernels.search.journey import Journey

# Each takes a search under restrictions, and most are as bad as the one before.
MOST_FAILED_CANDIDATES = 24


def alternatives(
    planner: Planner, origin: Place, goal: Place, k: int, max_stretch: float, max_overlap: float
) -> list[Journey]:
    """The candidates take no notice of restrictions. The planner mends those that it is offered."""
    check_options(k, max_stretch, max_overlap)
    best = planner.route(origin, goal) if k else None
    if best is None or k == 1 or not 0 < best.cost() < inf:
        return [best] if best else []
    chosen, longest, failures = [best], max_stretch * best.cost(), 0
    candidates = Alternatives(planner.graph, planner.budget)
    candidates.between_seeds(seeds_of(origin.exits), seeds_of(goal.entries), best.cost(), longest)
    own_rows = {gate.lane.row for gate in origin.exits + goal.entries if gate.lane}
    most_passes = max(2, best.passes(own_rows))

    def differs(journey: Journey) -> bool:
        """It must not get its difference by coming back past one of the places."""
        planner.budget.tick(8 * len(journey) * len(chosen))
        return journey.passes(own_rows) <= most_passes and not any(
            journey.overlap(other) > max_overlap * min(journey.cost(), other.cost())
            or journey.is_like(other)
            for other in chosen
        )

    journey: Journey | None = best
    while len(chosen) < k and failures < MOST_FAILED_CANDIDATES:
        if journey is chosen[-1] and (whole := chosen[-1].whole_edges()):
            candidates.reject_overlaps(whole, max_overlap * chosen[-1].cost())
        if not (route := candidates.next_candidate()):
            break
        landmark = _landmark(candidates, route)
        journey = planner.mend(journey_over(route, origin, goal), origin, landmark, goal)
        if journey and journey.cost() <= longest and differs(journey):
            chosen.append(journey)
            planner.retain(journey)
        else:
            failures += 1
    return sorted(chosen, key=lambda journey: journey.cost())


def _landmark(candidates: Alternatives, route: Route) -> Place | None:
    if not len(route):
        return None
    tail, arc = candidates.landmark(route)
    head, weight, row, edge = route.graph.describe(arc)
    backward = route.graph.edges.describe(row)[0] != tail
    return place_on([(Lane(row, backward, edge, tail, head, weight), 0.5)])
