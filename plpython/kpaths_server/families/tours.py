"""Round trips through the nodes of a cost matrix, and through points."""

from array import array
from collections import Counter
from collections.abc import Sequence
from math import isfinite, isnan

from kpaths.errors import InvalidValueError
from kpaths.kernels.connectivity.strong import strong_components
from kpaths.kernels.graph.builder import build_graph
from kpaths.kernels.graph.convert import positions
from kpaths.kernels.graph.edges import Edges
from kpaths.kernels.tour.legs import Legs, legs_of_edges, legs_of_points
from kpaths.kernels.tour.order import best_order, find_tour
from kpaths_server import errors
from kpaths_server.call import Call
from kpaths_server.errors import SqlError
from kpaths_server.query.reader import read_columns
from kpaths_server.query.source import resolve

NOT_GIVEN = 0
FILL_IN = "Give a cost for each ordered pair of nodes, as kp_dijkstraCostMatrix does."


def tsp(call: Call, matrix_sql: str, start_id: int, end_id: int) -> None:
    cells = _read_matrix(call, matrix_sql)
    if ids := memoryview(cells.vertex_ids).cast("q"):
        legs = legs_of_edges(cells, call.budget)
        first, last = _ends(ids, start_id, end_id, default=ids[0])
        order, gave_up = find_tour(legs, call.budget, first, last)
        if gave_up:
            message = "no tour was found that visits each node once, but one may still exist"
            hint = f"The search gives up where it is hard to get round the missing rows. {FILL_IN}"
            raise SqlError(errors.INVALID_PARAMETER, message, hint)
        if order is None:
            raise _no_tour(call, cells, legs, first, last)
        _add_tour(call, legs, ids, order)


def tsp_euclidean(call: Call, coordinates_sql: str, start_id: int, end_id: int) -> None:
    if points := _read_points(call, coordinates_sql):
        ids = sorted(points)
        x, y = (array("d", [points[id][axis] for id in ids]) for axis in (0, 1))
        legs = legs_of_points(x, y, len(ids))
        first, last = _ends(ids, start_id, end_id, default=next(iter(points)))
        _add_tour(call, legs, ids, best_order(legs, call.budget, first, last) or [])


def _read_matrix(call: Call, sql: str) -> Edges:
    source = resolve(sql, "matrix_sql", call.settings)
    names = "start_vid", "end_vid", "agg_cost"
    starts, ends, costs = read_columns(source, "costs", names, call.settings).values()
    try:
        return Edges(positions(len(costs) // 8), starts, ends, costs, b"", call.budget)
    except InvalidValueError:
        hint = "Leave such rows out with WHERE agg_cost <> 'NaN'."
        raise SqlError(errors.INVALID_PARAMETER, "the costs hold a NaN agg_cost", hint) from None


def _read_points(call: Call, sql: str) -> dict[int, tuple[float, float]]:
    source = resolve(sql, "coordinates_sql", call.settings)
    ids, xs, ys = read_columns(source, "coordinates", ("id", "x", "y"), call.settings).values()
    points: dict[int, tuple[float, float]] = {}
    columns = memoryview(ids).cast("q"), memoryview(xs).cast("d"), memoryview(ys).cast("d")
    for id, x, y in zip(*columns, strict=True):
        call.budget.hold(256)
        if not isfinite(x) or not isfinite(y):
            hint = f"Mend it, or leave it out with WHERE id <> {id}."
            raise SqlError(errors.INVALID_PARAMETER, f"node {id} lies at ({x}, {y})", hint)
        if points.setdefault(id, (x, y)) != (x, y):
            hint = "Give each place an id of its own, as with row_number() OVER () AS id."
            raise SqlError(errors.INVALID_PARAMETER, f"node {id} lies at two places", hint)
    return points


def _ends(ids: Sequence[int], start_id: int, end_id: int, default: int) -> tuple[int, int | None]:
    """The first stop and the last. As in pgRouting, an end on its own is the start."""
    stop_of = {id: stop for stop, id in enumerate(ids)}
    for name, id in ("start_id", start_id), ("end_id", end_id):
        if id != NOT_GIVEN and id not in stop_of:
            hint = f"Pass one of the nodes, such as {ids[-1]}, or leave {name} out."
            raise SqlError(errors.INVALID_PARAMETER, f"{name} {id} is not among the nodes", hint)
    if NOT_GIVEN in (start_id, end_id) or start_id == end_id:
        return stop_of[start_id or end_id or default], None
    return stop_of[start_id], stop_of[end_id]


def _add_tour(call: Call, legs: Legs, ids: Sequence[int], order: list[int]) -> None:
    total, previous = 0.0, order[0]
    for seq, stop in enumerate([*order, order[0]], 1):
        cost = legs.cost(previous, stop)
        total, previous = total + cost, stop
        call.table.add_row((seq, ids[stop], cost, total))


def _no_tour(call: Call, cells: Edges, legs: Legs, first: int, last: int | None) -> SqlError:
    """Why there is certainly no tour."""
    graph = build_graph(cells, True, call.budget)
    ids, found = graph.vertex_ids, strong_components(graph, {}, call.budget)
    leaders = [*map(found.leader_of, range(legs.stops))]
    ((largest, size),) = Counter(leaders).most_common(1)
    if 1 < size < legs.stops:
        inside = ids[leaders.index(largest)]
        outside = next(ids[stop] for stop, leader in enumerate(leaders) if leader != largest)
        message = f"there is no way from node {inside} to node {outside} and back"
        hint = f"Leave it out with WHERE {outside} NOT IN (start_vid, end_vid)."
        return SqlError(errors.INVALID_PARAMETER, message, hint)
    if size == 1:
        message = "the costs lead from no node back to it, as each row counts in one direction"
    elif last is not None and isnan(legs.cost(last, first)):
        message = f"the costs have no row from end_id {ids[last]} back to start_id {ids[first]}"
    else:
        message = (
            "no tour was found, and none exists: "
            "the costs have too few rows for a tour that visits each node once"
        )
    return SqlError(errors.INVALID_PARAMETER, message, FILL_IN)
