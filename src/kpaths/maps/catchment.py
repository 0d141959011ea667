"""The parts of edges that lie within a cost, and the area around them."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate
from math import ceil, log2
from typing import NamedTuple

from kpaths.journeys.places import lanes_of
from kpaths.kernels.budget import Budget
from kpaths.kernels.geometry.grid import Box, Grid, bounds
from kpaths.kernels.geometry.line import Line
from kpaths.kernels.geometry.space import Position, Space
from kpaths.kernels.geometry.sphere import wrapped
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.turns.reach import Reach

#: Where the parts of one edge start and stop, in ascending order.
Parts = Sequence[tuple[float, float]]
WHOLE: Parts = ((0.0, 1.0),)

# An area is drawn on a grid that is at most this many cells across, unless it then holds more than
# a share of vertices that are out of reach.
USUAL_CELLS, MOST_CELLS = 768, 3072
STRAY_SHARE = 0.015
# In lengths of a long edge, which is about the side of a block: how far the area reaches beyond a
# street, and the finest detail that is worth drawing.
MARGIN, DETAIL = 0.2, 1 / 32
# A gap between streets is left open if its radius is more than this share of the area's width, but
# is never closed if it is more than the most of those lengths, nor open if less than the least.
GAP_SHARE, LEAST_GAP, MOST_GAP = 1 / 8, 1.0, 2.5


def parts_within(
    graph: Graph, directed: bool, reach: Reach, limit: float, budget: Budget
) -> dict[int, Parts]:
    """By row."""
    found: dict[int, Parts] = {}

    def add(row: int, start: float, stop: float, share: float) -> None:
        stop = start + (stop - start) * share
        if abs(stop - start) > 1e-12:
            found[row] = _merge([*found.get(row, ()), (min(start, stop), max(start, stop))])

    columns = reach.rows, reach.starts, reach.stops, reach.start_costs, reach.stop_costs
    for row, start, stop, start_cost, stop_cost in zip(*columns, strict=True):
        budget.tick(32)
        if start_cost > limit or found.get(row) is WHOLE:
            continue
        is_whole = abs(stop - start) == 1
        if stop_cost <= limit and is_whole:
            found[row] = WHOLE
        elif stop_cost <= limit:
            add(row, start, stop, 1.0)
        else:
            add(row, start, stop, (limit - start_cost) / (stop_cost - start_cost))
            # A graph has only the cheaper direction of a loop, which is all that a route needs.
            lanes = lanes_of(graph, row, directed)
            if is_whole and len(lanes) == 2 and lanes[0].tail == lanes[0].head:
                add(row, stop, start, (limit - start_cost) / max(lane.weight for lane in lanes))
    return found


def cut(line: Line, parts: Parts) -> list[Line]:
    return [line] if parts is WHOLE else [line.part(start, stop) for start, stop in parts]


def on_map(lines: Sequence[Line], centre: float, budget: Budget) -> Sequence[Line]:
    """A geography's lines within 180 degrees of a longitude. Other lines stay as they are."""
    if not lines or not lines[0].space.has_arcs:
        return lines
    west, _, east, _ = bounds(lines)
    if centre - 180 <= west and east <= centre + 180 and east - west <= 180:
        return lines
    pieces = []
    for line in lines:
        budget.tick(32 + line.point_count)
        pieces += line.around(centre)
    return pieces


class Surroundings(NamedTuple):
    """What is out of reach."""

    lines: Sequence[Line]
    vertices: list[Position]


class Areas:
    """Draws the areas of one origin, from the least cost on. Each holds the one before.

    A geography is drawn on a map whose middle is the origin, so that the 180th meridian does not
    part it. There an area may reach beyond that meridian, or beyond a pole.
    """

    def __init__(
        self,
        graph: Graph,
        space: Space,
        origin: Position,
        lines_in: Callable[[Box], Mapping[int, Line]],
        budget: Budget,
    ) -> None:
        self.graph, self.space, self.lines_in, self.budget = graph, space, lines_in, budget
        self.longitude, latitude, _ = origin
        self.y_unit: float = space.y_unit(latitude)
        # Cells are about square, and yet their sides have few binary digits.
        self.aspect = round(8 * self.y_unit / space.x_unit(latitude)) / 8
        self._previous: Grid | None = None
        self._outlines: list[Line] = []

    def around(self, parts: Mapping[int, Parts], lines: Sequence[Line]) -> list[list[Line]]:
        """The rings of each polygon. `lines` are those of the parts."""
        if not lines:
            return []
        lines = on_map(lines, self.longitude, self.budget)
        west, south, east, north = bounds(lines)
        # From here on, lengths are in units of y.
        extent = max((east - west) / self.aspect, north - south)
        edge = min(_long_edge(lines, self.budget) / self.y_unit, 0.6 * extent)
        radius = min(max(GAP_SHARE * extent, LEAST_GAP * edge), MOST_GAP * edge)
        side = radius * self.aspect
        box = _union((west - side, south - radius, east + side, north + radius), self._outlines)
        size = max((box[2] - box[0]) / self.aspect, box[3] - box[1])
        finest = max(size / MOST_CELLS, 2**-36 * (1 + max(map(abs, box))))
        step = 2.0 ** ceil(log2(max(size / USUAL_CELLS, DETAIL * edge, finest)))
        step = max(step, self._previous.y_step if self._previous else 0)

        reached = {*self._ends(parts)}
        beyond = self._surroundings(parts, reached, box)
        while True:
            grid = Grid(box, step * self.aspect, step, self.budget)
            grid.cover(lines)
            grid.avoid(beyond.lines)
            if self._previous:
                grid.include(self._previous)
            grid.fill(radius / step, MARGIN * edge / step)
            self.budget.release()
            step /= 2
            if step < finest or grid.count_inside(beyond.vertices) <= STRAY_SHARE * len(reached):
                polygons: list[list[Line]] = grid.polygons(self.space)
                self._previous, self._outlines = grid, [rings[0] for rings in polygons]
                return polygons

    def _ends(self, parts: Mapping[int, Parts]) -> Iterator[int]:
        for row, own in parts.items():
            self.budget.tick(32)
            source, target, _, _ = self.graph.edges.describe(row)
            if own[0][0] == 0:
                yield source
            if own[-1][1] == 1:
                yield target

    def _surroundings(
        self, parts: Mapping[int, Parts], reached: set[int], box: Box
    ) -> Surroundings:
        lines, vertices = [], {}
        spots: set[tuple[float, float]] = set()
        for row, line in self.lines_in(box).items():
            self.budget.tick(64)
            if (own := parts.get(row, ())) is not WHOLE:
                lines += cut(line, _rest(own) if own else WHOLE)
                source, target, _, _ = self.graph.edges.describe(row)
                vertices[source], vertices[target] = line.start, line.end
            else:
                spots.update((line.start[:2], line.end[:2]))
        # No grid is fine enough to part the two sides of a gate, or two floors.
        strays = [vertices[vertex] for vertex in vertices.keys() - reached]
        strays = [stray for stray in strays if stray[:2] not in spots]
        if self.space.has_arcs:
            strays = [(wrapped(x, self.longitude), y, z) for x, y, z in strays]
        return Surroundings(on_map(lines, self.longitude, self.budget), strays)


def _union(box: Box, lines: Sequence[Line]) -> Box:
    west, south, east, north = bounds(lines)
    return min(west, box[0]), min(south, box[1]), max(east, box[2]), max(north, box[3])


def _merge(parts: Parts) -> Parts:
    merged: list[tuple[float, float]] = []
    for start, stop in sorted(parts):
        if merged and start <= merged[-1][1] + 1e-12:
            merged[-1] = merged[-1][0], max(merged[-1][1], stop)
        else:
            merged.append((start, stop))
    return WHOLE if merged == [*WHOLE] else merged


def _rest(parts: Parts) -> Parts:
    marks = [0.0, *(mark for part in parts for mark in part), 1.0]
    return [gap for gap in zip(marks[::2], marks[1::2], strict=True) if gap[0] < gap[1]]


def _long_edge(lines: Sequence[Line], budget: Budget) -> float:
    """Four fifths of the total length are in lines that are no longer than this."""
    lengths: list[float] = []
    for line in lines:
        budget.tick(32)
        lengths.append(line.length())
    lengths.sort()
    totals = [*accumulate(lengths)]
    return lengths[bisect_left(totals, 0.8 * totals[-1])]
