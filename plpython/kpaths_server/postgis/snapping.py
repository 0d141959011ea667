"""The one way in which every map function gets from points to places on the edges."""

from array import array
from collections.abc import Callable, Sequence
from functools import cached_property
from math import inf

from kpaths.journeys.planner import Planner, planner_for
from kpaths.kernels.connectivity.components import Components
from kpaths.kernels.connectivity.strong import strong_components
from kpaths.maps.spots import Spot, Spots
from kpaths_server import spi
from kpaths_server.call import Call
from kpaths_server.errors import require_non_negative
from kpaths_server.postgis.nearest import ABSURDLY_FAR, Nearest
from kpaths_server.postgis.points import CHECK_THE_POINT, Point, listed, name_all
from kpaths_server.postgis.sizes import BYTES_PER_COST
from kpaths_server.postgis.streets import Streets
from kpaths_server.query.restrictions import read_restrictions

# So many points snap between two calls of `check_size`.
SLICE = 1024


class Snapping:
    """`spots` has where each point has snapped to, or None.

    `check_size` is shown the points that have snapped so far, and can end the call by raising.
    """

    def __init__(
        self,
        call: Call,
        points: Sequence[Point],
        max_distance: float,
        avoids_scraps: bool = False,
        check_size: Callable[[Sequence[Point]], None] | None = None,
    ) -> None:
        require_non_negative("max_distance", max_distance)
        self.call, self.points, self.max_distance = call, points, max_distance
        self.avoids_scraps = avoids_scraps
        self.streets = Streets(call, points)
        self._maker = Spots(self.streets.graph, call.directed)
        self._has_charged_costs = False
        if check_size:
            self.spots = self._snap_in_slices(check_size)
        else:
            self.spots = self._snap(range(len(points)), avoids_scraps)
        far = [i for i, spot in enumerate(self.spots) if spot and spot.distance > ABSURDLY_FAR]
        if far and max_distance == inf:
            hint = f"{CHECK_THE_POINT} With max_distance, such a point does not snap."
            spi.warning(f"far from every edge: {self._with_distances(far)}", hint=hint)

    @property
    def snapped(self) -> list[Spot]:
        return [spot for spot in self.spots if spot]

    def planner(self, restrictions_sql: str | None) -> Planner:
        call = self.call
        rules = None if restrictions_sql is None else read_restrictions(call, restrictions_sql)
        return planner_for(call.router, call.budget, rules, turns_at_dead_ends=True)

    def costs(
        self, planner: Planner, starts: Sequence[int], ends: Sequence[int]
    ) -> list["array[float]"]:
        """Between the points at these positions, which have snapped. NaN where there is no way."""
        if not self._has_charged_costs:
            self.call.budget.keep(BYTES_PER_COST * len(starts) * len(ends))
            self._has_charged_costs = True
        places = {index: spot.place for index, spot in enumerate(self.spots) if spot}
        rows = planner.costs([places[start] for start in starts], [places[end] for end in ends])
        return [array("d", row) for row in rows]

    @cached_property
    def components(self) -> Components:
        router = self.call.router
        return strong_components(router.graph, router.memo, self.call.budget)

    def leave_scraps(self) -> bool:
        """For when the points cannot reach one another. Tells whether any has moved."""
        stuck = [i for i, spot in enumerate(self.spots) if spot and spot.is_scrap(self.components)]
        moved = {i: spot for i, spot in zip(stuck, self._snap(stuck, True), strict=True) if spot}
        for index, spot in moved.items():
            self.spots[index] = spot
        if moved:
            spi.notice(
                "moved from a scrap of the network that is cut off, to the nearest edge that is"
                f" not: {self._with_distances([*moved])}"
            )
        return bool(moved)

    def why_unsnapped(self) -> str | None:
        """Names the points that have no spot."""
        lost = [point for point, spot in zip(self.points, self.spots, strict=True) if not spot]
        if not lost:
            return None
        if self.max_distance == inf:
            return f"there is no open edge with a line for {name_all(lost)} to snap to"
        edge = "open edge that is not on a scrap" if self.avoids_scraps else "open edge"
        limit = self._spell(self.max_distance)
        return f"there is no {edge} within max_distance ({limit}) of {name_all(lost)}"

    def _snap(self, indexes: Sequence[int], avoids_scraps: bool) -> list[Spot | None]:
        is_barred = self.components.is_scrap_row if avoids_scraps else lambda _: False
        positions, spots = [self.streets.positions[index] for index in indexes], []
        for touches in Nearest(self.streets, self.max_distance, is_barred).to(positions):
            self.call.budget.tick(2048)
            spots.append(self._maker.spot(touches) if touches else None)
        return spots

    def _snap_in_slices(self, check_size: Callable[[Sequence[Point]], None]) -> list[Spot | None]:
        points, snapped = self.points, []
        spots: list[Spot | None] = [None] * len(points)
        # Origins and destinations take turns, so that a matrix shows its size early.
        order = sorted(range(len(points)), key=lambda index: points[index].number)
        for start in range(0, len(order), SLICE):
            indexes = order[start : start + SLICE]
            for index, spot in zip(indexes, self._snap(indexes, self.avoids_scraps), strict=True):
                spots[index] = spot
            snapped += [points[index] for index in indexes if spots[index]]
            self.call.budget.tick(len(snapped))
            check_size(snapped)
        return spots

    def _with_distances(self, indexes: Sequence[int]) -> str:
        spots = [(self.points[index], self.spots[index]) for index in indexes]
        return listed([f"{point} ({self._spell(s.distance)} away)" for point, s in spots if s])

    def _spell(self, distance: float) -> str:
        number = f"{distance:.0f}" if distance >= 1000 else f"{distance:.3g}"
        return f"{number} m" if self.streets.space.is_geographic else number
