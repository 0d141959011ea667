"""pgRouting's points: numbered places on edges, each on a side of the street."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from operator import attrgetter
from typing import NamedTuple

from kpaths.errors import InvalidValueError
from kpaths.journeys.places import (
    Lane,
    Place,
    entry_along,
    exit_along,
    lanes_of,
    place_at,
    place_on,
)
from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.graph import Graph

BOTH = "b"
SIDES = ("r", "l", BOTH)
NOWHERE = Place((), ())
BYTES_PER_POINT = 512

by_fraction = attrgetter("fraction")


class InvalidPointError(InvalidValueError):
    """`field` is the one that is at fault."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class Numbered(NamedTuple):
    """The node `-pid`."""

    fraction: float
    pid: int
    edge: int
    side: str


class Kerbs:
    """Which directions of an edge pass a side of it."""

    def __init__(self, graph: Graph, directed: bool, driving_side: str, budget: Budget) -> None:
        if str(driving_side).lower() not in SIDES:
            raise InvalidValueError(f"driving_side must be r, l or b, but is {driving_side!a}")
        self.graph = graph
        self.directed = directed
        self.driving_side = driving_side.lower() if directed else BOTH
        self.budget = budget

    def lanes(self, edge: int, side: str) -> list[Lane]:
        """A one-way street passes both of its sides."""
        found = []
        for row in self.graph.edges.rows_with(edge, self.budget):
            self.budget.tick(64)
            lanes = lanes_of(self.graph, row, self.directed)
            if len(lanes) == 2 and BOTH not in (side, self.driving_side):
                del lanes[side == self.driving_side]
            found += lanes
        return found

    def place(self, edge: int, fraction: float, side: str) -> Place:
        """At either end of its edge, a point is that vertex."""
        lanes = self.lanes(edge, side)
        if 0 < fraction < 1:
            return place_on([(lane, fraction) for lane in lanes])
        return place_at(*dict.fromkeys([end_of(lane, fraction) for lane in lanes]))


class Points:
    """A node is a vertex id, or minus a pid."""

    def __init__(self, kerbs: Kerbs, rows: Iterable[tuple[int, int, float, str]]) -> None:
        """A row has a pid, an edge id, a fraction and a side."""
        self.kerbs = kerbs
        self.graph = graph = kerbs.graph
        self.by_pid: dict[int, Numbered] = {}
        #: In the order of their fractions.
        self.on_edge: dict[int, list[Numbered]] = {}
        for pid, edge, fraction, side in rows:
            kerbs.budget.keep(BYTES_PER_POINT)
            kerbs.budget.tick(64)
            point = Numbered(fraction, pid, edge, checked_side(f"point {pid}", fraction, side))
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
            kerbs.budget.tick(8 * len(points))
            points.sort()

    def on_unknown_edges(self) -> list[Numbered]:
        rows_with, budget = self.graph.edges.rows_with, self.kerbs.budget
        return [p for edge, on in self.on_edge.items() if not rows_with(edge, budget) for p in on]

    def place(self, node: int, turns_at_points: bool) -> Place:
        """With `turns_at_points` a journey may turn round at any point that both directions pass.

        Only a point on one side gains by that, and only by the nearest such point.
        """
        point = self.by_pid.get(-node)
        if point is None:
            vertex = self.graph.find(node)
            return NOWHERE if vertex is None else place_at(vertex)
        place = self.kerbs.place(point.edge, point.fraction, point.side)
        if turns_at_points and point.side != BOTH and len(self.on_edge[point.edge]) > 1:
            for lane in [gate.lane for gate in place.exits if gate.lane]:
                place |= self._by_turning(point, lane, place)
        return place

    def passed(
        self, edge: int, row: int, backward: bool, start: float, stop: float
    ) -> list[Numbered]:
        """The points that lie on a stretch, but not at its ends, in driving order."""
        points = self.on_edge.get(edge, [])
        first = bisect_right(points, min(start, stop), key=by_fraction)
        inside = points[first : bisect_left(points, max(start, stop), key=by_fraction)]
        self.kerbs.budget.tick(8 * len(inside))
        sides = {
            side
            for side in {point.side for point in inside}
            if (row, backward) in [lane[:2] for lane in self.kerbs.lanes(edge, side)]
        }
        on_lane = [point for point in inside if point.side in sides]
        return sorted(on_lane, key=by_fraction, reverse=backward)

    def turning_point(self, edge: int, fraction: float) -> Numbered:
        return next(p for p in self.on_edge[edge] if (p.fraction, p.side) == (fraction, BOTH))

    def _by_turning(self, point: Numbered, lane: Lane, place: Place) -> Place:
        lanes = lanes_of(self.graph, lane.row, self.kerbs.directed)
        others = set(lanes) - {gate.lane for gate in place.exits}
        if not others:
            return NOWHERE
        (other,), here = others, point.fraction
        self.kerbs.budget.tick(8 * len(self.on_edge[point.edge]))
        turns = [p.fraction for p in self.on_edge[point.edge] if p.side == BOTH and is_inside(p)]
        turns.sort(reverse=lane.backward)
        ahead = [turn for turn in turns if lane.leads(here, turn)][:1]
        behind = [turn for turn in turns if lane.leads(turn, here)][-1:]
        return Place(
            tuple([exit_along(other, turn, lane.stretch(here, turn)) for turn in ahead]),
            tuple([entry_along(other, turn, lane.stretch(turn, here)) for turn in behind]),
        )


def is_inside(point: Numbered) -> bool:
    return 0 < point.fraction < 1


def end_of(lane: Lane, fraction: float) -> int:
    """The vertex at the fraction 0 or 1."""
    return lane.tail if fraction == lane.backward else lane.head


def checked_side(name: object, fraction: float, side: str) -> str:
    """The side in lower case, if both it and the fraction are valid."""
    if not 0 <= fraction <= 1:
        shown = repr(fraction).replace("nan", "NaN")
        raise InvalidPointError("fraction", f"{name} has the fraction {shown}, outside 0 to 1")
    if side not in SIDES and (side := str(side).lower()) not in SIDES:
        raise InvalidPointError("side", f"{name} has the side {side!a}, which is not r, l or b")
    return side
