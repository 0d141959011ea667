"""The search for the nearest usable edge, whose index knows neither metres nor Z nor scraps."""

from collections.abc import Callable, Sequence
from math import inf

from kpaths.journeys.places import lanes_of
from kpaths.kernels.geometry.space import Position
from kpaths.maps.spots import Touch, nearest_of
from kpaths_server.postgis.sizes import BYTES_PER_SPOT
from kpaths_server.postgis.streets import Near, Streets

# So many edges around a point nearly always show which is the nearest. If not, more are read.
FIRST_LOOK = 8
# A point that is farther than this from every edge is probably a mistake.
ABSURDLY_FAR = 20_000
ROUNDING = 1e-6


class Nearest:
    def __init__(
        self, streets: Streets, max_distance: float, is_barred: Callable[[int], bool]
    ) -> None:
        self.streets, self.max_distance, self.is_barred = streets, max_distance, is_barred
        self.budget = streets.budget

    def to(self, positions: Sequence[Position]) -> list[list[Touch]]:
        """For each position, the edges through the nearest place, running from source to target."""
        found: dict[Position, list[Touch]] = {}
        unsure, count = positions, FIRST_LOOK
        while unsure:
            for position, near in zip(unsure, self.streets.nearest(unsure, count), strict=True):
                self.budget.tick(512 * count)
                if (touches := self._choose(position, near, len(near) < count)) is not None:
                    self.budget.keep(BYTES_PER_SPOT)
                    found[position] = touches
            unsure, count = [position for position in unsure if position not in found], 8 * count
        self.streets.orient(touch.row for touches in found.values() for touch in touches)
        return [[self._oriented(touch, each) for touch in found[each]] for each in positions]

    def _choose(self, position: Position, near: Near, is_all: bool) -> list[Touch] | None:
        """None if more edges have to be read."""
        touches, broken, least = [], [], inf
        for bound, row in near:
            if bound > min(least, self.max_distance) + ROUNDING:
                break
            if self.is_barred(row):
                continue
            if line := self.streets.known[row]:
                self.budget.tick(line.point_count)
                touches.append(touch := Touch(*line.nearest(position), row, line))
                least = min(least, touch.distance)
            else:
                broken.append((bound, row))
        else:
            # Edges that have not been read may be nearer. Absurdly far off, that is no matter.
            if not is_all and not (touches and bound > ABSURDLY_FAR):
                if not (touches and self.streets.is_indexed_in_degrees):
                    return None
                touches = self._within(position, min(least, self.max_distance))
                least = min([touch.distance for touch in touches], default=inf)
        for bound, row in broken:
            if not touches or bound < least:
                raise self.streets.fault(row)
        return nearest_of(self.streets.graph, touches) if least <= self.max_distance else []

    def _within(self, position: Position, distance: float) -> list[Touch]:
        streets, (x, y, _), touches = self.streets, position, []
        radius = 1.01 * distance + ROUNDING
        east, north = radius / streets.space.x_unit(y), radius / streets.space.y_unit(y)
        for row, line in streets.within((x - east, y - north, x + east, y + north)).items():
            self.budget.tick(64 + line.point_count)
            found = line.nearest(position)
            if found[0] <= radius and lanes_of(streets.graph, row, True):
                touches.append(Touch(*found, row, line))
        return [touch for touch in touches if not self.is_barred(touch.row)]

    def _oriented(self, touch: Touch, position: Position) -> Touch:
        self.budget.tick(16 + touch.line.point_count)
        line = self.streets.known[touch.row] or touch.line
        return touch if line is touch.line else Touch(*line.nearest(position), touch.row, line)
