"""Round trips through the nodes of a cost matrix, and through points in the plane."""

from array import array
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from math import isnan
from typing import NamedTuple

from kpaths.buffers import Buffer
from kpaths.errors import InvalidValueError, RequestError
from kpaths.kernels.budget import Budget
from kpaths.kernels.connectivity.strong import strong_components
from kpaths.kernels.graph.builder import build_graph
from kpaths.kernels.graph.convert import positions
from kpaths.kernels.graph.edges import Edges
from kpaths.kernels.tour.legs import LegCosts, legs_of_edges, legs_of_points
from kpaths.kernels.tour.order import best_order, find_tour

# As in pgRouting, this start_id or end_id means that there is none.
NOT_GIVEN = 0
FILL_IN = "Give a cost for each ordered pair of nodes, as kp_dijkstraCostMatrix does."


class Matrix(NamedTuple):
    """Columns with an item for each cell: int64 ids and float64 costs."""

    starts: Buffer
    ends: Buffer
    costs: Buffer


def through_matrix(
    matrix: Matrix, start_id: int, end_id: int, budget: Budget
) -> Iterator[tuple[int, float]]:
    """Each node in the order of visits, with the cost of the leg to it. The start comes twice."""
    try:
        cells = Edges(positions(len(matrix.costs) // 8), *matrix, b"", budget)
    except InvalidValueError:
        hint = "Leave such rows out with WHERE agg_cost <> 'NaN'."
        raise RequestError("the costs hold a NaN agg_cost", hint) from None
    if ids := memoryview(cells.vertex_ids).cast("q"):
        legs = legs_of_edges(cells, budget)
        first, last = _ends(ids, start_id, end_id, default=ids[0])
        order, gave_up = find_tour(legs, budget, first, last)
        if gave_up:
            raise RequestError(
                "no tour was found that visits each node once, but one may still exist",
                f"The search gives up where it is hard to get round the missing rows. {FILL_IN}",
            )
        if order is None:
            raise _no_tour(budget, cells, legs, first, last)
        yield from _visits(legs, ids, order)


def through_points(
    points: Mapping[int, tuple[float, float]], start_id: int, end_id: int, budget: Budget
) -> Iterator[tuple[int, float]]:
    """As `through_matrix`, with the straight distance as the cost."""
    if points:
        ids = sorted(points)
        x, y = (array("d", [points[id][axis] for id in ids]) for axis in (0, 1))
        legs = legs_of_points(x, y, len(ids))
        first, last = _ends(ids, start_id, end_id, default=next(iter(points)))
        yield from _visits(legs, ids, best_order(legs, budget, first, last) or [])


def _ends(ids: Sequence[int], start_id: int, end_id: int, default: int) -> tuple[int, int | None]:
    """The first stop and the last. As in pgRouting, an end on its own is the start."""
    stop_of = {id: stop for stop, id in enumerate(ids)}
    for name, id in ("start_id", start_id), ("end_id", end_id):
        if id != NOT_GIVEN and id not in stop_of:
            hint = f"Pass one of the nodes, such as {ids[-1]}, or leave {name} out."
            raise RequestError(f"{name} {id} is not among the nodes", hint)
    if NOT_GIVEN in (start_id, end_id) or start_id == end_id:
        return stop_of[start_id or end_id or default], None
    return stop_of[start_id], stop_of[end_id]


def _visits(legs: LegCosts, ids: Sequence[int], order: list[int]) -> Iterator[tuple[int, float]]:
    for previous, stop in zip([order[0], *order], [*order, order[0]], strict=True):
        yield ids[stop], legs.cost(previous, stop)


def _no_tour(
    budget: Budget, cells: Edges, legs: LegCosts, first: int, last: int | None
) -> RequestError:
    """Why there is certainly no tour."""
    graph = build_graph(cells, True, budget)
    ids, found = graph.vertex_ids, strong_components(graph, {}, budget)
    leaders = [*map(found.leader_of, range(legs.stops))]
    ((largest, size),) = Counter(leaders).most_common(1)
    if 1 < size < legs.stops:
        inside = ids[leaders.index(largest)]
        outside = next(ids[stop] for stop, leader in enumerate(leaders) if leader != largest)
        message = f"there is no way from node {inside} to node {outside} and back"
        hint = f"Leave it out with WHERE {outside} NOT IN (start_vid, end_vid)."
        return RequestError(message, hint)
    if size == 1:
        message = "the costs lead from no node back to it, as each row counts in one direction"
    elif last is not None and isnan(legs.cost(last, first)):
        message = f"the costs have no row from end_id {ids[last]} back to start_id {ids[first]}"
    else:
        message = (
            "no tour was found, and none exists: "
            "the costs have too few rows for a tour that visits each node once"
        )
    return RequestError(message, FILL_IN)
