"""Legs between two waypoints that a driver would call different."""

from math import inf

from kpaths.kernels.graph.path import Path
from kpaths.kernels.k_paths.alternatives import Alternatives
from kpaths.kernels.search.leg import Leg
from kpaths.network.directed_edges import DirectedEdge
from kpaths.routing.options import AlternativeOptions
from kpaths.routing.router import Router
from kpaths.routing.via import drive_through
from kpaths.routing.waypoints import Waypoint, leg_over, seeds_of, waypoint_on

# Under restrictions each candidate takes a search, and after this many failures more rarely help.
MOST_FAILED_CANDIDATES = 24


def alternatives(
    router: Router, origin: Waypoint, destination: Waypoint, options: AlternativeOptions
) -> list[Leg]:
    """Up to k legs, cheapest first. Candidates are found without regard to turn restrictions."""
    k, max_stretch, max_overlap = options
    best = router.leg(origin, destination) if k else None
    if best is None or k == 1 or not 0 < best.cost() < inf:
        return [best] if best else []
    chosen, longest, failures = [best], max_stretch * best.cost(), 0
    candidates = Alternatives(router.graph, router.budget)
    seeds = seeds_of(origin.exits), seeds_of(destination.entries)
    candidates.between_seeds(*seeds, best.cost(), longest)
    own_rows = {each.direction.row for each in origin.exits + destination.entries if each.direction}
    most_passes = max(2, best.passes(own_rows))

    def differs(leg: Leg) -> bool:
        """A leg must not get its difference by coming back past one of the waypoints."""
        router.budget.tick(8 * len(leg) * len(chosen))
        return leg.passes(own_rows) <= most_passes and not any(
            leg.overlap(other) > max_overlap * min(leg.cost(), other.cost()) or leg.is_like(other)
            for other in chosen
        )

    leg: Leg | None = best
    while len(chosen) < k and failures < MOST_FAILED_CANDIDATES:
        if leg is chosen[-1] and (whole := chosen[-1].whole_edges()):
            candidates.reject_overlaps(whole, max_overlap * chosen[-1].cost())
        if not (path := candidates.next_candidate()):
            break
        if router.network.has_turn_rules:
            leg = _legal_leg(router, origin, _landmark(candidates, path), destination)
        else:
            leg = leg_over(path, origin, destination)
        if leg and leg.cost() <= longest and differs(leg):
            chosen.append(leg)
            router.retain(leg)
        else:
            failures += 1
    return sorted(chosen, key=lambda leg: leg.cost())


def _landmark(candidates: Alternatives, path: Path) -> Waypoint | None:
    """A waypoint in the middle of the section that sets a candidate apart."""
    if not len(path):
        return None
    tail, arc = candidates.landmark(path)
    head, weight, row, edge = path.graph.describe(arc)
    backward = path.graph.edges.describe(row)[0] != tail
    return waypoint_on([(DirectedEdge(row, backward, edge, tail, head, weight), 0.5)])


def _legal_leg(
    router: Router, origin: Waypoint, landmark: Waypoint | None, destination: Waypoint
) -> Leg | None:
    """A leg that obeys the restrictions, and passes a candidate's landmark."""
    if landmark is None:
        return None
    halves = drive_through(router, [(origin, landmark), (landmark, destination)], False).legs()
    if len(halves) < 2 or not all(map(len, halves)):
        return None
    first, second = halves
    # It must not make a detour to touch the landmark, and then come back.
    if set(first.junctions()) & set(second.junctions()):
        return None
    first.resume(second)
    return first
