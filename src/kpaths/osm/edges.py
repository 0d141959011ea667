"""Split ways into the edges of a graph.

Restrictions name edges but no vertices or directions. So the graph has no loops and no parallel
edges: two edges then meet at one vertex at most, and a path of ids can be driven in one way only.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count, groupby, pairwise
from typing import NamedTuple

from kpaths.osm.reading import Coordinates, Map, Way
from kpaths.osm.rules import Road
from kpaths.osm.summary import Summary, progress

#: Far above OpenStreetMap's node ids, yet exact as a double, which is all that JavaScript has.
FIRST_NEW_VERTEX = 10**15
#: WGS 84: the radius at the equator, and the square of the eccentricity.
RADIUS, E2 = 6378137.0, 6.69437999014e-3


class Edge(NamedTuple):
    id: int
    source: int
    target: int
    way: int
    road: Road
    line: Sequence[Coordinates]
    metres: float

    @property
    def costs(self) -> tuple[float, float]:
        """The seconds along the line and against it, or -1."""
        forward, backward = self.road.forward, self.road.backward
        return (
            3.6 * self.metres / forward if forward else -1,
            3.6 * self.metres / backward if backward else -1,
        )


class EdgeBuilder:
    """The same map gives the same ids, in whatever order its file is."""

    def __init__(self, found: Map, summary: Summary) -> None:
        self.edges: list[Edge] = []
        self._found = found
        self._joined: set[tuple[int, int]] = set()
        self._new_vertices = count(max(FIRST_NEW_VERTEX, max(found.positions, default=0) + 1))
        self._renumbered: dict[int, int] = {}
        self._barriers_met: set[int] = set()
        self._cuts = self._junctions() | found.barriers
        for id in progress(sorted(found.ways), "Splitting ways"):
            self._add_way(id, found.ways[id], summary)
        summary.barriers = len(self._barriers_met)

    def vertex_of(self, node: int) -> int:
        """An editor's new nodes have negative ids, which in routing stand for points on edges."""
        if node >= 0:
            return node
        if node not in self._renumbered:
            self._renumbered[node] = next(self._new_vertices)
        return self._renumbered[node]

    def _junctions(self) -> set[int]:
        ways = self._found.ways.values()
        uses = Counter(node for way in ways for node, _ in groupby(way.nodes))
        return {node for node, number in uses.items() if number > 1}

    def _add_way(self, id: int, way: Way, summary: Summary) -> None:
        runs = list(self._runs(way))
        if not runs:
            summary.ways.left_out["with no two nodes in a row in the file"] += 1
            return
        summary.ways.kept += 1
        road = way.road
        if any(self._found.positions[node] is None for node in way.nodes):
            summary.clipped_ways += 1
        elif road.seconds:
            road = _on_time(road, 3.6 * length(self._line(runs[0])) / road.seconds)
        for run in runs:
            inner = (at for at in range(1, len(run) - 1) if run[at] in self._cuts)
            for start, end in pairwise([0, *inner, len(run) - 1]):
                nodes = run[start : end + 1]
                ends = self._end_at(nodes[0]), self._end_at(nodes[-1])
                self._add_edge(id, road, *ends, nodes[1:-1], self._line(nodes))

    def _runs(self, way: Way) -> Iterator[list[int]]:
        """The parts of a way whose nodes are all in the file."""
        positions = self._found.positions
        nodes = (node for node, _ in groupby(way.nodes))
        for is_missing, group in groupby(nodes, lambda node: positions[node] is None):
            if not is_missing and len(run := list(group)) > 1:
                yield run

    def _line(self, nodes: list[int]) -> list[Coordinates]:
        return [position for node in nodes if (position := self._found.positions[node]) is not None]

    def _end_at(self, node: int) -> int:
        """At a barrier each edge ends in a vertex of its own, so both sides stay within reach."""
        if node in self._barriers_met:
            return next(self._new_vertices)
        if node in self._found.barriers:
            self._barriers_met.add(node)
        return self.vertex_of(node)

    def _add_edge(
        self,
        way: int,
        road: Road,
        source: int,
        target: int,
        inner: list[int],
        line: list[Coordinates],
    ) -> None:
        """A loop, or a second edge between two vertices, is halved until it is neither."""
        pair = min(source, target), max(source, target)
        if source != target and pair not in self._joined:
            self._joined.add(pair)
            id = len(self.edges) + 1
            self.edges.append(Edge(id, source, target, way, road, line, length(line)))
            return
        half = len(inner) // 2
        if inner:
            middle = self.vertex_of(inner[half])
        else:
            middle = next(self._new_vertices)
            line = [line[0], line[0] + _step(*line) / 2, line[1]]
        self._add_edge(way, road, source, middle, inner[:half], line[: half + 2])
        self._add_edge(way, road, middle, target, inner[half + 1 :], line[half + 1 :])


def length(line: Sequence[Coordinates]) -> float:
    """In metres, with the ellipsoid's curvature taken at the middle of each segment."""
    degrees = 0.0
    for start, end in pairwise(line):
        step = _step(start, end)
        latitude = math.radians(start.imag + step.imag / 2)
        w = 1 - E2 * math.sin(latitude) ** 2
        degrees += math.hypot(step.real * math.cos(latitude), step.imag * (1 - E2) / w) / w**0.5
    return RADIUS * math.radians(degrees)


def _step(start: Coordinates, end: Coordinates) -> complex:
    """The shorter way round, where a segment crosses the 180th meridian."""
    step = end - start
    return step - math.copysign(360, step.real) if abs(step.real) > 180 else step


def _on_time(ferry: Road, speed: float) -> Road:
    if not speed:
        return ferry
    return ferry._replace(forward=ferry.forward and speed, backward=ferry.backward and speed)
