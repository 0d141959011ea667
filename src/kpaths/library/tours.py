"""The cheapest order in which to visit some stops."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import inf, isfinite, nan
from operator import index
from typing import NamedTuple

from kpaths.errors import InvalidValueError, NegativeWeightError
from kpaths.kernels.budget import Budget
from kpaths.kernels.tour.legs import LegCosts, legs_of_matrix, legs_of_points
from kpaths.kernels.tour.order import best_order
from kpaths.library.columns import as_cost, fields_of


class Tour(NamedTuple):
    """Positions of stops in the order of their visits. A round trip ends on its start again."""

    stops: list[int]
    cost: float


def tsp(
    matrix: Iterable[Sequence[float | None]],
    start: int = 0,
    end: int | None = None,
    round_trip: bool = True,
) -> Tour | None:
    """A tour of all stops, the cheapest one for up to 12 of them, or None if none is found.

    `matrix[a][b]` is the cost from a to b. As in `cost_matrix`, infinity means no way, and so does
    None. `end` is the last stop, after which a round trip goes back to the start. With more than 12
    stops and few ways between them, a tour may exist although none is found.

    >>> tsp([[0, 9, 1], [1, 0, 9], [9, 1, 0]])
    Tour(stops=[0, 2, 1, 0], cost=3.0)
    """
    rows, costs = list(matrix), array("d")
    for tail, row in enumerate(rows):
        name = f"matrix[{tail}]"
        cells = fields_of(row, name, f"{len(rows)} costs", len(rows), len(rows))
        costs.extend(0.0 if head == tail else _cell(c, name, head) for head, c in enumerate(cells))
    return _tour(legs_of_matrix(costs, len(rows)), start, end, round_trip)


def tsp_euclidean(
    points: Iterable[Sequence[float]],
    start: int = 0,
    end: int | None = None,
    round_trip: bool = True,
) -> Tour:
    """`tsp` for points `(x, y)`, with the straight distance as the cost.

    >>> tsp_euclidean([(0, 0), (6, 8), (3, 4)], round_trip=False)
    Tour(stops=[0, 2, 1], cost=10.0)
    """
    x, y = array("d"), array("d")
    for stop, point in enumerate(points):
        for axis, value in zip(
            (x, y), fields_of(point, f"point {stop}", "(x, y)", 2, 2), strict=True
        ):
            axis.append(as_cost(value, "points", stop))
            if not isfinite(axis[-1]):
                raise InvalidValueError(f"point {stop} has the coordinate {value}")
    tour = _tour(legs_of_points(x, y, len(x)), start, end, round_trip)
    assert tour is not None, "the plane has no missing legs"
    return tour


def _cell(value: object, name: str, head: int) -> float:
    cost = inf if value is None else as_cost(value, name, head)
    if cost < 0:
        raise NegativeWeightError(f"{name}[{head}] is negative: {value}")
    if not cost >= 0:
        raise InvalidValueError(f"{name}[{head}] is NaN")
    return cost if cost < inf else nan


def _tour(legs: LegCosts, start: int, end: int | None, round_trip: bool) -> Tour | None:
    if not legs.stops:
        return Tour([], 0.0)
    for stop in start, start if end is None else end:
        if not hasattr(stop, "__index__") or not 0 <= index(stop) < legs.stops:
            raise InvalidValueError(f"there is no stop {stop!r} among 0 to {legs.stops - 1}")
    if end == start:
        end, round_trip = None, True
    order = best_order(
        legs, Budget(), index(start), None if end is None else index(end), round_trip
    )
    if order is None:
        return None
    stops = order + order[:1] if round_trip else order
    return Tour(stops, sum((legs.cost(*leg) for leg in pairwise(stops)), 0.0))


# The module by which pickles name it, wherever the code is.
Tour.__module__ = "kpaths.tours"
