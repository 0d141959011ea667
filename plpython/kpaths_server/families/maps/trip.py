"""kp_trip: the cheapest order in which to visit some stops."""

from array import array
from collections.abc import Iterator, Sequence
from itertools import chain, combinations, product
from math import isnan
from typing import Any

from kpaths.journeys.planner import Planner
from kpaths.kernels.geometry.ewkb import write_line
from kpaths.kernels.geometry.line import join
from kpaths.kernels.tour.legs import legs_of_matrix
from kpaths.kernels.tour.order import best_order
from kpaths_server.call import Call
from kpaths_server.postgis.points import read_points
from kpaths_server.postgis.sizes import BYTES_PER_COST, require_room_for_points
from kpaths_server.postgis.snapping import Snapping
from kpaths_server.postgis.stops import legs_through, out_of_reach, require_snapped


def trip(
    call: Call,
    stops: list[Any],
    restrictions_sql: str | None,
    max_distance: float,
    round_trip: bool,
    keep_last: bool,
) -> Iterator[tuple[int, int, float, float, bytes]]:
    if not stops:
        return
    require_room_for_points(call, len(stops), len(stops) ** 2, BYTES_PER_COST)
    snapping = Snapping(call, read_points("stop", stops, call.budget), max_distance)
    require_snapped(snapping)
    planner, order, legs = snapping.planner(restrictions_sql), [0], []
    if len(stops) > 1:
        last = len(stops) - 1 if keep_last else None
        order = _order(snapping, planner, last, round_trip) + [0] * round_trip
        legs = legs_through(snapping, planner, order)

    spots, total = snapping.snapped, 0.0
    pen = spots[0].foot
    yield 1, 1, 0.0, total, write_line(pen, call.budget)
    for seq, (start, end, leg) in enumerate(zip(order, order[1:], legs, strict=False), 2):
        pen = join(pen, snapping.streets.drive(spots[start].foot, leg).lines)
        total += leg.cost()
        yield seq, end + 1, leg.cost(), total, write_line(pen, call.budget)


def _order(snapping: Snapping, planner: Planner, last: int | None, round_trip: bool) -> list[int]:
    stops, budget = range(len(snapping.points)), snapping.call.budget

    def search() -> tuple[list["array[float]"], list[int] | None]:
        costs = snapping.costs(planner, stops, stops)
        # An index adds up in another order, and its last digits must not choose among equal tours.
        cells = array("d")
        for row in costs:
            budget.tick(32 * len(row))
            cells.extend([float(f"{cost:.10g}") for cost in row])
        return costs, best_order(legs_of_matrix(cells, len(stops)), budget, 0, last, round_trip)

    costs, order = search()
    if order is None and snapping.leave_scraps():
        costs, order = search()
    if order is None:
        ends = [*[0] * round_trip, *filter(None, [last])]
        raise out_of_reach(snapping, *_missing_leg(costs, ends))
    return order


def _missing_leg(costs: Sequence[Sequence[float]], ends: Sequence[int]) -> tuple[int, int]:
    """Why there is no tour: no way from the start, to one of its ends, or between two stops."""
    stops = range(len(costs))
    needed = chain(
        product([0], stops),
        product(stops, ends),
        ((a, b) for a, b in combinations(stops, 2) if isnan(costs[b][a])),
        product(stops, stops),
    )
    return next((a, b) for a, b in needed if isnan(costs[a][b]))
