"""The loopless legs between two waypoints, cheapest first."""

import heapq
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kpaths.kernels.k_paths.simple_paths import SimplePaths
from kpaths.kernels.search.leg import EdgePart, Leg
from kpaths.network.network import Network
from kpaths.routing.shortest import tree_to
from kpaths.routing.waypoints import Connector, Waypoint, leg_of, same_edge_legs


class Checkpoint(NamedTuple):
    """A position inside an edge that counts as a vertex: a waypoint, or where a connector turns."""

    row: int
    #: The direction that passes it, or None if both do.
    backward: bool | None
    fraction: float


class LooplessLegs:
    """No leg passes a vertex twice, nor a checkpoint.

    The paths between each exit and each entry are ranked separately, and then merged. Those paths
    avoid the arcs that hold a checkpoint which the two connectors have already passed.
    """

    def __init__(
        self, network: Network, origin: Waypoint, destination: Waypoint, after: Leg | None = None
    ) -> None:
        """No leg starts by going back along the last edge of `after`."""
        self.graph = graph = network.graph
        self.checkpoints = _checkpoints_of(origin) | _checkpoints_of(destination)
        self.rankings: list[SimplePaths] = []
        direct: dict[tuple[Checkpoint, ...], Sequence[EdgePart]] = {}
        for parts in same_edge_legs(origin, destination):
            direct.setdefault(self._passed(parts), parts)
        sources = [
            iter([leg_of(graph, parts) for passed, parts in direct.items() if _differ(passed)])
        ]
        for entry in destination.entries:
            tree = tree_to(network.routing_graph, entry.vertex, network.budget)
            for exit in origin.exits:
                passed = self._passed(exit.parts, entry.parts)
                if not _differ(passed) or (
                    after and after.is_reversed_by(leg_of(graph, exit.parts))
                ):
                    continue
                starts_at_vertex = after and len(after) and not exit.direction
                not_first = after.edge_ids()[-1] if after and starts_at_vertex else None
                self.rankings.append(SimplePaths(tree, exit.vertex, not_first, self._arcs(passed)))
                sources.append(self._legs(self.rankings[-1], exit, entry))
        merged = heapq.merge(*sources, key=lambda leg: leg.cost())
        self.legs = (leg for leg in merged if not (after and after.is_reversed_by(leg)))

    def __iter__(self) -> "LooplessLegs":
        return self

    def __next__(self) -> Leg:
        return next(self.legs)

    def stop_repairing(self) -> None:
        """From now on, list only the legs that need no further search."""
        for ranking in self.rankings:
            ranking.stop_repairing()

    def _legs(self, ranking: SimplePaths, exit: Connector, entry: Connector) -> Iterator[Leg]:
        while ranking.advance():
            yield leg_of(self.graph, exit.parts, ranking.path(ranking.current), entry.parts)

    def _passed(
        self, first: Sequence[EdgePart], rest: Sequence[EdgePart] = ()
    ) -> tuple[Checkpoint, ...]:
        """The checkpoint at which `first` starts, and those that any of the parts gets to."""
        passed = [self._checkpoint(part.row, part.backward, part.start) for part in first[:1]]
        for row, backward, start, stop, _ in (*first, *rest):
            fractions = {
                each.fraction
                for each in self.checkpoints
                if each.row == row and each.backward in (None, backward)
                if start < each.fraction <= stop or stop <= each.fraction < start
            }
            for fraction in sorted(fractions, reverse=backward):
                passed.append(self._checkpoint(row, backward, fraction))
        return tuple(passed)

    def _checkpoint(self, row: int, backward: bool, fraction: float) -> Checkpoint:
        on_both = Checkpoint(row, None, fraction)
        return on_both if on_both in self.checkpoints else Checkpoint(row, backward, fraction)

    def _arcs(self, checkpoints: Sequence[Checkpoint]) -> Iterator[int]:
        """The arcs that pass these checkpoints."""
        for row, direction, _ in checkpoints:
            ends, edge = self.graph.edges.describe(row)[:2], self.graph.edge_id_of_row(row)
            for backward in (False, True) if direction is None else (direction,):
                for arc in self.graph.out_arcs(ends[backward]):
                    head, _, _, id = self.graph.describe(arc)
                    if (head, id) == (ends[not backward], edge):
                        yield arc


def _checkpoints_of(waypoint: Waypoint) -> set[Checkpoint]:
    own, turning_points = set(), set()
    for connector in waypoint.exits + waypoint.entries:
        if direction := connector.direction:
            if len(connector.parts) == 1:
                own.add(Checkpoint(direction.row, direction.backward, connector.fraction))
            else:
                turning_points.add(Checkpoint(direction.row, None, connector.fraction))
    return turning_points | {
        Checkpoint(row, None if (row, not backward, fraction) in own else backward, fraction)
        for row, backward, fraction in own
    }


def _differ(checkpoints: Sequence[Checkpoint]) -> bool:
    return len(set(checkpoints)) == len(checkpoints)
