"""A small graph around some nodes, in which the points are vertices.

A shortest-path tree lists the points that it passes, so it cannot treat them as waypoints do.
"""

from array import array
from collections.abc import Iterator, Sequence
from itertools import pairwise

from kpaths.kernels.graph.builder import build_graph
from kpaths.kernels.graph.edges import Edges
from kpaths.kernels.search.search import Search
from kpaths.network.directed_edges import DirectedEdge
from kpaths.network.routing_graph import RoutingGraph
from kpaths.routing.curbs import BOTH
from kpaths.routing.points import Points
from kpaths.routing.waypoints import seeds_of


def graph_around(points: Points, roots: Sequence[int], distance: float) -> RoutingGraph:
    """It holds every path from a root that is within the distance, and is little larger."""
    budget = points.budget
    exits = [exit for root in roots for exit in points.waypoint(root).exits]
    with points.network.routing_graph.searching(seeds_of(exits), budget) as search:
        search.grow(distance)
        edges, tails, heads, weights = search.arcs_reached(without=points.on_edge)
        reached = set(search.reached())
    columns = array("q", edges), array("q", tails), array("q", heads)
    costs = array("d", weights)
    own_rows = {exit.direction.row for exit in exits if exit.direction}
    for edge in points.on_edge:
        for direction in points.curbs.directions(edge, BOTH):
            if direction.tail in reached or direction.head in reached or direction.row in own_rows:
                for *ends, cost in _divided(points, direction):
                    budget.tick(32)
                    for column, id in zip(columns, (edge, *ends), strict=True):
                        column.append(id)
                    costs.append(cost)
    budget.keep(96 * len(costs))
    return RoutingGraph(build_graph(Edges(*columns, costs, b"", budget), True, budget))


def points_passed(points: Points, nearby: RoutingGraph, search: Search) -> set[int]:
    """The points, as nodes, that a search on that graph reached along with their whole edge."""
    reached = set(map(nearby.graph.vertex_ids.__getitem__, search.reached()))
    points.budget.tick(8 * len(reached))
    ids, passed = points.graph.vertex_ids, set()
    for node in reached:
        if node < 0 and (point := points.by_pid.get(-node)):
            directions = points.curbs.directions(point.edge, point.side)
            if all(ids[each.tail] in reached and ids[each.head] in reached for each in directions):
                passed.add(node)
    return passed


def _divided(points: Points, direction: DirectedEdge) -> Iterator[tuple[int, int, float]]:
    """The tail, head and cost of each arc into which its points divide a directed edge."""
    ids = points.graph.vertex_ids
    start, stop = float(direction.backward), float(not direction.backward)
    passed = points.passed(direction.edge, direction.row, direction.backward, start, stop)
    nodes = [
        (ids[direction.tail], start),
        *((-point.pid, point.fraction) for point in passed),
        (ids[direction.head], stop),
    ]
    for (tail, before), (head, after) in pairwise(nodes):
        yield tail, head, direction.cost(before, after)
        if before == after:
            yield head, tail, 0.0
    for point in points.on_edge[direction.edge]:
        if not point.is_inside_edge:
            vertex = ids[direction.vertex_at(point.fraction)]
            yield from ((vertex, -point.pid, 0.0), (-point.pid, vertex, 0.0))
