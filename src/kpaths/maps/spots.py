"""Where a point has snapped to: on the map, and as a place in the graph."""

from collections.abc import Iterator
from typing import NamedTuple

from kpaths.journeys.places import Lane, Place, lanes_of, place_at, place_on
from kpaths.kernels.connectivity.components import Components
from kpaths.kernels.geometry.line import Line
from kpaths.kernels.graph.graph import Graph
from kpaths.maps.maneuvers import bearing_along, turn_between

# Nearer than this share of an edge to a vertex or to another spot, a spot is at that one. That
# absorbs rounding, which could trap a point on a one-way street or send it round the block.
SAME_SHARE = 1e-7


class Touch(NamedTuple):
    """The place on one edge that is nearest to a point."""

    distance: float
    share: float
    #: Positive if the point lies to the left of the line.
    side: float
    row: int
    line: Line

    @property
    def foot(self) -> Line:
        """That place, as a line of no length."""
        return self.line.part(self.share, self.share)


class Spot(NamedTuple):
    #: All edges that pass through it, by ascending id.
    touches: list[Touch]
    place: Place
    graph: Graph
    directed: bool

    @property
    def distance(self) -> float:
        return self.touches[0].distance

    @property
    def foot(self) -> Line:
        return self.touches[0].foot

    def is_scrap(self, components: Components) -> bool:
        return all(
            components.is_scrap_row(touch.row)
            if 0 < touch.share < 1
            else components.is_scrap(_vertex_of(self.graph, touch))
            for touch in self.touches
        )

    def departures(self, heading: float | None, destination: "Spot") -> list[Place]:
        """The places to set off from, of which the first that leads anywhere counts: with a
        heading, the one that is left only in the nearest open direction.
        """
        if heading is None or self.place == destination.place:
            return [self.place]
        ways = [(abs(turn_between(heading, bearing)), way) for bearing, way in self._ways_out()]
        least = min([angle for angle, _ in ways], default=180)
        if least >= 90:
            return [self.place]
        limited = place_on(way for angle, way in ways if angle <= least + 1)
        return [Place(exits=limited.exits, entries=self.place.entries), self.place]

    def _ways_out(self) -> Iterator[tuple[float, tuple[Lane, float]]]:
        for touch in self.touches:
            for lane in lanes_of(self.graph, touch.row, self.directed):
                bearing = bearing_along(touch.line, touch.share, lane.backward, 0.0)
                if bearing is not None:
                    yield bearing, (lane, touch.share)


def nearest_of(graph: Graph, touches: list[Touch]) -> list[Touch]:
    """The nearest, then any that are at the same place."""
    if len(touches) < 2:
        return touches
    edge_of = graph.edge_id_of_row
    best = min(touches, key=lambda touch: (touch.distance, edge_of(touch.row), touch.row))
    space, (x, y, _) = best.line.space, best.line.start
    slack = 1e-12 * (abs(x) + abs(y) + 1) * space.y_unit(y)
    others = {
        touch.row: touch
        for touch in touches
        if touch.row != best.row
        and touch.distance <= best.distance + slack
        and space.distance(touch.foot.start, best.foot.start) <= slack
    }
    return [best, *others.values()]


class Spots:
    """Makes the spots of one call."""

    def __init__(self, graph: Graph, directed: bool) -> None:
        self.graph, self.directed = graph, directed
        self._shares: dict[tuple[int, int], float] = {}

    def spot(self, touches: list[Touch]) -> Spot:
        """The touches' lines run from source to target."""
        graph = self.graph
        touches = [touch._replace(share=self._settle(touch)) for touch in touches]
        touches.sort(key=lambda touch: (graph.edge_id_of_row(touch.row), touch.row))
        place = place_on(
            (lane, touch.share)
            for touch in touches
            if 0 < touch.share < 1
            for lane in lanes_of(graph, touch.row, self.directed)
        )
        if vertices := {_vertex_of(graph, touch) for touch in touches if touch.share in (0, 1)}:
            place |= place_at(*sorted(vertices))
        return Spot(touches, place, graph, self.directed)

    def _settle(self, touch: Touch) -> float:
        if not SAME_SHARE < touch.share < 1 - SAME_SHARE:
            return float(round(touch.share))
        notch = round(touch.share / SAME_SHARE)
        for key in (touch.row, notch - 1), (touch.row, notch + 1):
            if key in self._shares:
                return self._shares[key]
        return self._shares.setdefault((touch.row, notch), touch.share)


def _vertex_of(graph: Graph, touch: Touch) -> int:
    source, target, _, _ = graph.edges.describe(touch.row)
    return target if touch.share else source
