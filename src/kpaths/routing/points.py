"""pgRouting's points: numbered positions on edges, each on a side of the street."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from operator import attrgetter
from typing import NamedTuple

from kpaths.errors import InvalidValueError
from kpaths.network.directed_edges import DirectedEdge, directions_of
from kpaths.network.network import Network
from kpaths.routing.curbs import BOTH, SIDES, Curbs
from kpaths.routing.waypoints import NOWHERE, Waypoint, entry_along, exit_along, waypoint_at

BYTES_PER_POINT, BYTES_PER_WAYPOINT = 512, 2048

by_fraction = attrgetter("fraction")


class InvalidPointError(InvalidValueError):
    """`field` is the one that is at fault."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class Point(NamedTuple):
    """Points sort by their fraction."""

    fraction: float
    pid: int
    edge: int
    side: str

    @property
    def is_inside_edge(self) -> bool:
        return 0 < self.fraction < 1


class Points:
    """The points of one call. A node is a vertex's id, or minus a point's pid."""

    def __init__(
        self,
        network: Network,
        rows: Iterable[tuple[int, int, float, str]] = (),
        driving_side: str = "r",
    ) -> None:
        """A row has a pid, an edge id, a fraction and a side."""
        self.network = network
        self.graph = graph = network.graph
        self.budget = network.budget
        self.curbs = Curbs(network, driving_side)
        self.by_pid: dict[int, Point] = {}
        #: By edge id, in the order of their fractions.
        self.on_edge: dict[int, list[Point]] = {}
        self._waypoints: dict[int, Waypoint] = {}
        for pid, edge, fraction, side in rows:
            self.budget.keep(BYTES_PER_POINT)
            self.budget.tick(64)
            point = Point(fraction, pid, edge, checked_side(f"point {pid}", fraction, side))
            if pid <= 0:
                raise InvalidPointError("pid", f"point {pid} has a pid that is not positive")
            if graph.find(-pid) is not None:
                raise InvalidPointError(
                    "pid", f"point {pid} is vertex {-pid}, which the edges have"
                )
            if (known := self.by_pid.setdefault(pid, point)) is point:
                self.on_edge.setdefault(edge, []).append(point)
            elif known != point:
                raise InvalidPointError("pid", f"point {pid} is at two places")
        for points in self.on_edge.values():
            self.budget.tick(8 * len(points))
            points.sort()

    def on_unknown_edges(self) -> list[Point]:
        rows_with, budget = self.graph.edges.rows_with, self.budget
        return [p for edge, on in self.on_edge.items() if not rows_with(edge, budget) for p in on]

    def is_known(self, node: int) -> bool:
        """Whether the node is a vertex, or a point on an open edge."""
        return bool(self.waypoint(node).exits)

    def waypoint(self, node: int) -> Waypoint:
        if node not in self._waypoints:
            self.budget.keep(BYTES_PER_WAYPOINT)
            self._waypoints[node] = self._new_waypoint(node)
        return self._waypoints[node]

    def passed(self, edge: int, row: int, backward: bool, start: float, stop: float) -> list[Point]:
        """The points that are served strictly between two fractions, in driving order."""
        points = self.on_edge.get(edge, [])
        first = bisect_right(points, min(start, stop), key=by_fraction)
        inside = points[first : bisect_left(points, max(start, stop), key=by_fraction)]
        self.budget.tick(8 * len(inside))
        sides = {
            side
            for side in {point.side for point in inside}
            if (row, backward) in [each[:2] for each in self.curbs.directions(edge, side)]
        }
        served = [point for point in inside if point.side in sides]
        return sorted(served, key=by_fraction, reverse=backward)

    def turning_point(self, edge: int, fraction: float) -> Point:
        """The point at which a leg has turned round."""
        return next(p for p in self.on_edge[edge] if (p.fraction, p.side) == (fraction, BOTH))

    def _new_waypoint(self, node: int) -> Waypoint:
        point = self.by_pid.get(-node)
        if point is None:
            vertex = self.graph.find(node)
            return NOWHERE if vertex is None else waypoint_at(vertex)
        waypoint = self.curbs.waypoint(point.edge, point.fraction, point.side)
        if (
            not self.network.has_turn_rules
            and point.side != BOTH
            and len(self.on_edge[point.edge]) > 1
        ):
            for direction in [exit.direction for exit in waypoint.exits if exit.direction]:
                waypoint |= self._by_turning(point, direction, waypoint)
        return waypoint

    def _by_turning(self, point: Point, direction: DirectedEdge, waypoint: Waypoint) -> Waypoint:
        """The further connectors of a point on one side of the street.

        As in pgRouting, a leg without turn restrictions may turn round at any point that both
        directions serve. Only the nearest such point ahead, and behind, can shorten a leg.
        """
        both = directions_of(self.graph, direction.row, self.network.directed)
        others = set(both) - {exit.direction for exit in waypoint.exits}
        if not others:
            return NOWHERE
        (other,), here = others, point.fraction
        neighbours = self.on_edge[point.edge]
        self.budget.tick(8 * len(neighbours))
        turns = [each.fraction for each in neighbours if each.side == BOTH and each.is_inside_edge]
        turns.sort(reverse=direction.backward)
        ahead = [turn for turn in turns if direction.leads(here, turn)][:1]
        behind = [turn for turn in turns if direction.leads(turn, here)][-1:]
        return Waypoint(
            tuple([exit_along(other, turn, direction.part(here, turn)) for turn in ahead]),
            tuple([entry_along(other, turn, direction.part(turn, here)) for turn in behind]),
        )


def checked_side(name: object, fraction: float, side: str) -> str:
    """The side in lower case, if both it and the fraction are valid."""
    if not 0 <= fraction <= 1:
        shown = repr(fraction).replace("nan", "NaN")
        raise InvalidPointError("fraction", f"{name} has the fraction {shown}, outside 0 to 1")
    if side not in SIDES and (side := str(side).lower()) not in SIDES:
        raise InvalidPointError("side", f"{name} has the side {side!a}, which is not r, l or b")
    return side
