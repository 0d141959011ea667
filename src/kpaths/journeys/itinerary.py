"""A journey's steps as pgRouting lists them, with points among the nodes."""

from array import array

from kpaths.journeys.points import Numbered, Points, end_of, is_inside
from kpaths.kernels.search.journey import Itinerary, Journey


def itinerary_of(
    points: Points, journey: Journey, start: int, end: int, details: bool
) -> Itinerary:
    """With `details`, each point that is passed starts a step. Without, the steps along the first
    or the last edge are one, even where they turn round.
    """
    steps = journey.itinerary()
    origin, destination = points.by_pid.get(-start), points.by_pid.get(-end)
    if details:
        steps = _with_points(points, journey, steps)
    if destination and not is_inside(destination):
        vertex = None
        if len(journey):
            last = journey.stretch(len(journey) - 1)
            vertex = points.graph.edges.describe(last.row)[:2][not last.backward]
        _tie(points, steps, len(steps.nodes), destination, vertex)
    if origin and not (is_inside(origin) and steps.nodes):
        _tie(points, steps, 0, origin, points.graph.find(steps.nodes[0]) if steps.nodes else None)
    steps.nodes[0] = start
    if not details:
        while origin and len(steps.rows) > 1 and steps.rows[0] == steps.rows[1]:
            _merge(steps, 0)
        while destination and len(steps.rows) > 1 and steps.rows[-2] == steps.rows[-1]:
            _merge(steps, len(steps.rows) - 2)
    return steps


def _with_points(points: Points, journey: Journey, steps: Itinerary) -> Itinerary:
    detailed = Itinerary(array("q"), array("q"), array("q"), array("d"))
    for position, (node, row, edge, cost) in enumerate(zip(*steps, strict=True)):
        points.kerbs.budget.tick(32)
        if edge in points.on_edge:
            _, backward, start, stop, _ = journey.stretch(position)
            if position and 0 < start < 1:
                node = -points.turning_point(edge, start).pid
            if passed := points.passed(edge, row, backward, start, stop):
                (lane,) = [
                    way for way in points.kerbs.lanes(edge, "b") if way[:2] == (row, backward)
                ]
                toll = journey.toll(position)
                for point in passed:
                    _insert(detailed, node, row, edge, lane.cost(start, point.fraction) + toll)
                    node, start, toll = -point.pid, point.fraction, 0.0
                cost = lane.cost(start, stop)
        _insert(detailed, node, row, edge, cost)
    return detailed


def _tie(points: Points, steps: Itinerary, at: int, point: Numbered, vertex: int | None) -> None:
    """Add the step of no length between a point and the vertex, or the other point, at its spot."""
    lanes = points.kerbs.lanes(point.edge, point.side)
    lane = next((lane for lane in lanes if end_of(lane, point.fraction) == vertex), lanes[0])
    node = points.graph.vertex_ids[end_of(lane, point.fraction)]
    _insert(steps, node, lane.row, lane.edge, 0.0, at)


def _insert(
    steps: Itinerary, node: int, row: int, edge: int, cost: float, at: int | None = None
) -> None:
    at = len(steps.nodes) if at is None else at
    steps.nodes.insert(at, node)
    steps.rows.insert(at, row)
    steps.edges.insert(at, edge)
    steps.costs.insert(at, cost)


def _merge(steps: Itinerary, first: int) -> None:
    second = first + 1
    steps.costs[first] += steps.costs[second]
    del steps.nodes[second], steps.rows[second], steps.edges[second], steps.costs[second]
