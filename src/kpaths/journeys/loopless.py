"""The loopless journeys between two places, cheapest first."""

import heapq
from collections.abc import Iterator, Sequence

from kpaths.journeys.places import Gate, Place, Stretch, join, ways_within
from kpaths.journeys.planner import Planner
from kpaths.kernels.k_paths.simple_paths import SimplePaths
from kpaths.kernels.search.journey import Journey

# A row, the direction unless it lies on both, and a fraction.
Spot = tuple[int, bool | None, float]


class Loopless:
    """No journey passes a vertex twice, nor a spot: one of the places, or where a gate turns round.

    The paths between each exit and each entry are ranked apart, and merged. They keep off the
    lanes with a spot that those two gates have passed.
    """

    def __init__(
        self, planner: Planner, origin: Place, destination: Place, after: Journey | None = None
    ) -> None:
        """No journey starts by going back along the end of `after`."""
        self.graph = planner.graph
        self.spots = _spots_of(origin) | _spots_of(destination)
        self.rankings: list[SimplePaths] = []
        within: dict[tuple[Spot, ...], Sequence[Stretch]] = {}
        for way in ways_within(origin, destination):
            within.setdefault(self._passed(way), way)
        sources = [iter([join(self.graph, way) for spots, way in within.items() if _differ(spots)])]
        for entry in destination.entries:
            tree = planner.router.tree_to(entry.vertex, planner.budget)
            for exit in origin.exits:
                spots = self._passed(exit.stretches, entry.stretches)
                if not _differ(spots) or (
                    after and turns_round(after, join(self.graph, exit.stretches))
                ):
                    continue
                not_first = after.edge_ids()[-1] if after and len(after) and not exit.lane else None
                self.rankings.append(SimplePaths(tree, exit.vertex, not_first, self._arcs(spots)))
                sources.append(self._journeys(self.rankings[-1], exit, entry))
        merged = heapq.merge(*sources, key=lambda journey: journey.cost())
        self.journeys = (way for way in merged if not (after and turns_round(after, way)))

    def __iter__(self) -> "Loopless":
        return self

    def __next__(self) -> Journey:
        return next(self.journeys)

    def stop_repairing(self) -> None:
        """From now on, list only those that have as good as been found."""
        for ranking in self.rankings:
            ranking.stop_repairing()

    def _journeys(self, ranking: SimplePaths, exit: Gate, entry: Gate) -> Iterator[Journey]:
        while ranking.advance():
            yield join(self.graph, exit.stretches, ranking.route(ranking.current), entry.stretches)

    def _passed(self, first: Sequence[Stretch], rest: Sequence[Stretch] = ()) -> tuple[Spot, ...]:
        """The spot at which the first stretches start, and those that any stretch gets to."""
        passed = [self._spot(way.row, way.backward, way.start) for way in first[:1]]
        for row, backward, start, stop, _ in (*first, *rest):
            fractions = {
                fraction
                for own, side, fraction in self.spots
                if own == row and side in (None, backward)
                if start < fraction <= stop or stop <= fraction < start
            }
            passed += [self._spot(row, backward, at) for at in sorted(fractions, reverse=backward)]
        return tuple(passed)

    def _spot(self, row: int, backward: bool, fraction: float) -> Spot:
        return row, None if (row, None, fraction) in self.spots else backward, fraction

    def _arcs(self, spots: Sequence[Spot]) -> Iterator[int]:
        for row, side, _ in spots:
            ends, edge = self.graph.edges.describe(row)[:2], self.graph.edge_id_of_row(row)
            for backward in (False, True) if side is None else (side,):
                for arc in self.graph.out_arcs(ends[backward]):
                    head, _, _, id = self.graph.describe(arc)
                    if (head, id) == (ends[not backward], edge):
                        yield arc


def turns_round(first: Journey, second: Journey) -> bool:
    """Whether the second starts by going back along the edge on which the first ends."""
    if not len(first) or not len(second):
        return False
    last, following = first.stretch(len(first) - 1), second.stretch(0)
    if last.row == following.row:
        return last.backward != following.backward
    return first.graph.edge_id_of_row(last.row) == first.graph.edge_id_of_row(following.row)


def _spots_of(place: Place) -> set[Spot]:
    gates = [(gate.lane, gate) for gate in place.exits + place.entries if gate.lane]
    own = {(lane.row, lane.backward, g.fraction) for lane, g in gates if len(g.stretches) == 1}
    turns = {(lane.row, None, g.fraction) for lane, g in gates if len(g.stretches) > 1}
    return turns | {
        (row, None if (row, not backward, fraction) in own else backward, fraction)
        for row, backward, fraction in own
    }


def _differ(spots: Sequence[Spot]) -> bool:
    return len(set(spots)) == len(spots)
