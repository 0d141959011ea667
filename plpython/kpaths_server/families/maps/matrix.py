"""kp_matrix: the cost from each origin to each destination."""

from array import array
from collections.abc import Sequence
from math import inf, isnan
from typing import Any

from kpaths_server import spi
from kpaths_server.call import Call
from kpaths_server.postgis.points import Point, listed, name_all, read_points
from kpaths_server.postgis.sizes import BYTES_PER_COST, require_room_for_points
from kpaths_server.postgis.snapping import Snapping
from kpaths_server.result import shapes

# A cell's cost, and its row of the result.
BYTES_PER_CELL = BYTES_PER_COST + 24


def matrix(
    call: Call,
    origins: list[Any],
    destinations: list[Any] | None,
    restrictions_sql: str | None,
    max_distance: float,
) -> None:
    if not origins or destinations == []:
        return
    count = len(origins) + len(destinations or ())

    def require_cells(cells: int) -> None:
        require_room_for_points(call, count, cells, BYTES_PER_CELL)

    def check_size(snapped: Sequence[Point]) -> None:
        starts = sum([point.noun == "origin" for point in snapped])
        require_cells(starts * (len(snapped) - starts if destinations else starts))

    # A point beyond max_distance has no cells, so with that limit only snapping shows the size.
    all_snap = max_distance == inf
    require_cells(len(origins) * len(destinations or origins) if all_snap else 0)
    points = read_points("origin", origins, call.budget)
    points += read_points("destination", destinations or [], call.budget)
    snapping = Snapping(call, points, max_distance, check_size=None if all_snap else check_size)
    planner = snapping.planner(restrictions_sql)
    snapped = [index for index, spot in enumerate(snapping.spots) if spot]
    starts = [index for index in snapped if index < len(origins)]
    ends = snapped[len(starts) :] if destinations else starts

    costs = snapping.costs(planner, starts, ends)
    if any(_has_gaps(row, call) for row in costs) and snapping.leave_scraps():
        costs = snapping.costs(planner, starts, ends)

    numbers = [points[end].number for end in ends]
    starts_by_gaps: dict[tuple[int, ...], list[Point]] = {}
    for start, row in zip(starts, costs, strict=True):
        shapes.add_costs_by_id(call.table, start + 1, numbers, row, with_itself=True)
        if _has_gaps(row, call):
            gaps = tuple(end for end, cost in zip(ends, row, strict=True) if isnan(cost))
            starts_by_gaps.setdefault(gaps, []).append(points[start])
    reasons = [*filter(None, [snapping.why_unsnapped()])]
    for gaps, stuck in starts_by_gaps.items():
        call.budget.tick(64 * len(gaps))
        unreached = [points[end]._replace(noun="destination") for end in gaps]
        reasons.append(f"there is no way from {name_all(stuck)} to {name_all(unreached)}")
    if reasons:
        spi.notice(f"no rows: {listed(reasons, '; ')}")


def _has_gaps(row: "array[float]", call: Call) -> bool:
    call.budget.tick(8 + len(row))
    return isnan(sum(row))
