"""Find the nearest position on the network. A spatial index only proposes edges for that: it
knows nothing of metres, heights or islands.
"""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

from kpaths.kernels.geometry.line import Line
from kpaths.kernels.geometry.space import Position
from kpaths.network.directed_edges import directions_of
from kpaths.network.geometry import Geometry, Nearby
from kpaths.snapping.sizes import BYTES_PER_SNAP

# This many edges around a location nearly always show which is the nearest. If not, more are read.
FIRST_COUNT = 8
# A location that is farther than this from every edge is probably a mistake.
ABSURDLY_FAR = 20_000
ROUNDING = 1e-6


class Projection(NamedTuple):
    """The position on one edge that is nearest to a location."""

    distance: float
    fraction: float
    #: Positive if the location lies to the left of the line.
    side: float
    row: int
    line: Line

    @property
    def point(self) -> Line:
        """The position on the edge, as a line of no length."""
        return self.line.part(self.fraction, self.fraction)


class Projector:
    def __init__(
        self, geometry: Geometry, max_distance: float, is_excluded: Callable[[int], bool]
    ) -> None:
        """`is_excluded` tells by its row whether an edge must be passed over."""
        self.geometry, self.max_distance, self.is_excluded = geometry, max_distance, is_excluded
        self.budget = geometry.budget

    def project(self, positions: Sequence[Position]) -> list[list[Projection]]:
        """For each position, its projections onto all edges that pass through the nearest point.

        Their lines run from source to target. There are none if no edge is within `max_distance`.
        """
        found: dict[Position, list[Projection]] = {}
        unsure, count = positions, FIRST_COUNT
        while unsure:
            for position, nearby in zip(unsure, self.geometry.nearest(unsure, count), strict=True):
                self.budget.tick(512 * count)
                nearest = self._choose(position, nearby, is_all=len(nearby) < count)
                if nearest is not None:
                    self.budget.keep(BYTES_PER_SNAP)
                    found[position] = nearest
            unsure, count = [position for position in unsure if position not in found], 8 * count
        self.geometry.orient(each.row for nearest in found.values() for each in nearest)
        return [
            [self._oriented(each, position) for each in found[position]] for position in positions
        ]

    def _choose(self, position: Position, nearby: Nearby, is_all: bool) -> list[Projection] | None:
        """None if an edge that is not among `nearby` could be nearer."""
        projections, without_line, least = [], [], inf
        for bound, row in nearby:
            if bound > min(least, self.max_distance) + ROUNDING:
                break
            if self.is_excluded(row):
                continue
            if line := self.geometry.loaded[row]:
                self.budget.tick(line.point_count)
                projections.append(Projection(*line.nearest(position), row, line))
                least = min(least, projections[-1].distance)
            else:
                without_line.append((bound, row))
        else:
            # No bound ruled out the further edges. For an absurdly far location they do not matter.
            if not is_all and not (projections and bound > ABSURDLY_FAR):
                if not (projections and self.geometry.is_indexed_in_degrees):
                    return None
                projections = self._within(position, min(least, self.max_distance))
                least = min([each.distance for each in projections], default=inf)
        for bound, row in without_line:
            if not projections or bound < least:
                raise self.geometry.missing_line(row)
        return self._at_nearest_point(projections) if least <= self.max_distance else []

    def _within(self, position: Position, distance: float) -> list[Projection]:
        """The projections onto all open edges within a distance, found by a box."""
        geometry, (x, y, _), projections = self.geometry, position, []
        radius = 1.01 * distance + ROUNDING
        east, north = radius / geometry.space.x_unit(y), radius / geometry.space.y_unit(y)
        for row, line in geometry.within((x - east, y - north, x + east, y + north)).items():
            self.budget.tick(64 + line.point_count)
            found = line.nearest(position)
            if found[0] <= radius and directions_of(geometry.graph, row, True):
                projections.append(Projection(*found, row, line))
        return [each for each in projections if not self.is_excluded(each.row)]

    def _at_nearest_point(self, projections: list[Projection]) -> list[Projection]:
        """The nearest projection, then any others onto the same point."""
        if len(projections) < 2:
            return projections
        edge_of, space = self.geometry.graph.edge_id_of_row, self.geometry.space
        best = min(projections, key=lambda each: (each.distance, edge_of(each.row), each.row))
        x, y, _ = best.line.start
        slack = 1e-12 * (abs(x) + abs(y) + 1) * space.y_unit(y)
        others = {
            each.row: each
            for each in projections
            if each.row != best.row
            and each.distance <= best.distance + slack
            and space.distance(each.point.start, best.point.start) <= slack
        }
        return [best, *others.values()]

    def _oriented(self, projection: Projection, position: Position) -> Projection:
        """The projection anew, if its line has been turned round since."""
        self.budget.tick(16 + projection.line.point_count)
        line = self.geometry.loaded[projection.row] or projection.line
        if line is projection.line:
            return projection
        return Projection(*line.nearest(position), projection.row, line)
