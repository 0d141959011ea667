"""kp_TSP and kp_TSPeuclidean."""

from collections.abc import Iterable
from math import isfinite

from kpaths.services import tours
from kpaths_server import errors
from kpaths_server.call import Call
from kpaths_server.errors import SqlError
from kpaths_server.query.reader import read_columns
from kpaths_server.query.source import resolve


def tsp(call: Call, matrix_sql: str, start_id: int, end_id: int) -> None:
    source = resolve(matrix_sql, "matrix_sql", call.settings)
    columns = read_columns(source, "costs", ("start_vid", "end_vid", "agg_cost"), call.settings)
    matrix = tours.Matrix(*columns.values())
    _add_tour(call, tours.through_matrix(matrix, start_id, end_id, call.budget))


def tsp_euclidean(call: Call, coordinates_sql: str, start_id: int, end_id: int) -> None:
    points = _read_points(call, coordinates_sql)
    _add_tour(call, tours.through_points(points, start_id, end_id, call.budget))


def _add_tour(call: Call, visits: Iterable[tuple[int, float]]) -> None:
    total = 0.0
    for seq, (node, cost) in enumerate(visits, 1):
        total += cost
        call.table.add_row((seq, node, cost, total))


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
