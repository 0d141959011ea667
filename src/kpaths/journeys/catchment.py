"""The part of a graph that is near some nodes, with the points in it as vertices."""

from array import array
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise

from kpaths.journeys.places import Lane, seeds_of
from kpaths.journeys.points import BOTH, Points, end_of, is_inside
from kpaths.kernels.graph.builder import build_graph
from kpaths.kernels.graph.edges import Edges
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.search.search import Search
from kpaths.router import Router


class Catchment:
    def __init__(
        self, router: Router, points: Points, roots: Sequence[int], distance: float
    ) -> None:
        self.points = points
        self.distance = distance
        self.budget = points.kerbs.budget
        self.router = Router(_subgraph(router, points, roots, distance))

    @contextmanager
    def trees(self, roots: Sequence[int]) -> Iterator[Search]:
        """Lend a search from some of the roots, grown to the distance."""
        found = [vertex for vertex in map(self.router.graph.find, roots) if vertex is not None]
        with self.router.searching(dict.fromkeys(found, 0.0), self.budget) as search:
            search.grow(self.distance)
            yield search

    def passed(self, search: Search) -> set[int]:
        """The points that a search has reached, along with both ends of their edge."""
        reached = set(map(self.router.graph.vertex_ids.__getitem__, search.reached()))
        self.budget.tick(8 * len(reached))
        ids, passed = self.points.graph.vertex_ids, set()
        for node in reached:
            if node < 0 and (point := self.points.by_pid.get(-node)):
                lanes = self.points.kerbs.lanes(point.edge, point.side)
                if all(ids[lane.tail] in reached and ids[lane.head] in reached for lane in lanes):
                    passed.add(node)
        return passed


def _subgraph(router: Router, points: Points, roots: Sequence[int], distance: float) -> Graph:
    """It holds every path from a root that is within the distance, and is little larger."""
    budget, ids = points.kerbs.budget, router.graph.vertex_ids
    exits = [gate for root in roots for gate in points.place(root, True).exits]
    with router.searching(seeds_of(exits), budget) as search:
        search.grow(distance)
        edges, tails, heads, weights = search.arcs_reached(without=points.on_edge)
        reached = set(search.reached())
    columns = array("q", edges), array("q", tails), array("q", heads)
    costs = array("d", weights)
    own_rows = {gate.lane.row for gate in exits if gate.lane}
    for edge in points.on_edge:
        for lane in points.kerbs.lanes(edge, BOTH):
            if lane.tail in reached or lane.head in reached or lane.row in own_rows:
                for *ends, cost in _pieces(points, lane, ids):
                    budget.tick(32)
                    for column, id in zip(columns, (edge, *ends), strict=True):
                        column.append(id)
                    costs.append(cost)
    budget.keep(96 * len(costs))
    return build_graph(Edges(*columns, costs, b"", budget), True, budget)


def _pieces(points: Points, lane: Lane, ids: Sequence[int]) -> Iterator[tuple[int, int, float]]:
    """The tail, head and cost of each arc into which its points divide a lane."""
    start, stop = float(lane.backward), float(not lane.backward)
    passed = points.passed(lane.edge, lane.row, lane.backward, start, stop)
    nodes = [
        (ids[lane.tail], start),
        *((-p.pid, p.fraction) for p in passed),
        (ids[lane.head], stop),
    ]
    for (tail, before), (head, after) in pairwise(nodes):
        yield tail, head, lane.cost(before, after)
        if before == after:
            yield head, tail, 0.0
    for point in points.on_edge[lane.edge]:
        if not is_inside(point):
            vertex = ids[end_of(lane, point.fraction)]
            yield from ((vertex, -point.pid, 0.0), (-point.pid, vertex, 0.0))
