"""A leg as pgRouting lists it, with points among its nodes."""

from array import array

from kpaths.kernels.search.leg import Leg, LegColumns
from kpaths.routing.curbs import BOTH
from kpaths.routing.points import Point, Points


def columns_of(points: Points, leg: Leg, start: int, end: int, details: bool) -> LegColumns:
    """`start` and `end` are the leg's nodes.

    With `details`, each point that is passed begins an entry of its own. Without, there is one
    entry for the first edge and one for the last, even if the leg turns round on them.
    """
    points.budget.tick(256 + len(leg))
    columns = leg.columns(end)
    origin, destination = points.by_pid.get(-start), points.by_pid.get(-end)
    if details:
        columns = _with_passed_points(points, leg, columns)
    if destination and not destination.is_inside_edge:
        vertex = None
        if len(leg):
            last = leg.part(len(leg) - 1)
            vertex = points.graph.edges.describe(last.row)[:2][not last.backward]
        _insert_point_at_vertex(points, columns, len(columns.nodes), destination, vertex)
    if origin and not (origin.is_inside_edge and columns.nodes):
        vertex = points.graph.find(columns.nodes[0]) if columns.nodes else None
        _insert_point_at_vertex(points, columns, 0, origin, vertex)
    columns.nodes[0] = start
    if not details:
        rows = columns.rows
        while origin and len(rows) > 1 and rows[0] == rows[1]:
            _merge_with_next(columns, 0)
        while destination and len(rows) > 1 and rows[-2] == rows[-1]:
            _merge_with_next(columns, len(rows) - 2)
    return columns


def _with_passed_points(points: Points, leg: Leg, plain: LegColumns) -> LegColumns:
    detailed = LegColumns(array("q"), array("q"), array("q"), array("d"), plain.end)
    entries = zip(plain.nodes, plain.rows, plain.edges, plain.costs, strict=True)
    for position, (node, row, edge, cost) in enumerate(entries):
        points.budget.tick(32)
        if edge in points.on_edge:
            _, backward, start, stop, _ = leg.part(position)
            if position and 0 < start < 1:
                node = -points.turning_point(edge, start).pid
            if passed := points.passed(edge, row, backward, start, stop):
                both = points.curbs.directions(edge, BOTH)
                (direction,) = [each for each in both if each[:2] == (row, backward)]
                turn_cost = leg.turn_cost(position)
                for point in passed:
                    cost = direction.cost(start, point.fraction) + turn_cost
                    _insert(detailed, node, row, edge, cost)
                    node, start, turn_cost = -point.pid, point.fraction, 0.0
                cost = direction.cost(start, stop)
        _insert(detailed, node, row, edge, cost)
    return detailed


def _insert_point_at_vertex(
    points: Points, columns: LegColumns, at: int, point: Point, vertex: int | None
) -> None:
    """Add the entry of no cost between a point and the vertex, or other point, that it lies on."""
    directions = points.curbs.directions(point.edge, point.side)
    fitting = (each for each in directions if each.vertex_at(point.fraction) == vertex)
    direction = next(fitting, directions[0])
    node = points.graph.vertex_ids[direction.vertex_at(point.fraction)]
    _insert(columns, node, direction.row, direction.edge, 0.0, at)


def _insert(
    columns: LegColumns, node: int, row: int, edge: int, cost: float, at: int | None = None
) -> None:
    at = len(columns.nodes) if at is None else at
    columns.nodes.insert(at, node)
    columns.rows.insert(at, row)
    columns.edges.insert(at, edge)
    columns.costs.insert(at, cost)


def _merge_with_next(columns: LegColumns, first: int) -> None:
    second = first + 1
    columns.costs[first] += columns.costs[second]
    del columns.nodes[second], columns.rows[second], columns.edges[second], columns.costs[second]
