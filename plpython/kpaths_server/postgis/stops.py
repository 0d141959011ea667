"""Driving through stops, each of which has to be reached."""

from collections.abc import Sequence

from kpaths.journeys.planner import Planner
from kpaths.kernels.search.journey import Journey
from kpaths_server import errors
from kpaths_server.errors import SqlError
from kpaths_server.postgis.snapping import Snapping


def require_snapped(snapping: Snapping) -> None:
    if reason := snapping.why_unsnapped():
        hint = "Leave such a stop out, or raise max_distance."
        raise SqlError(errors.INVALID_PARAMETER, reason, hint)


def legs_through(
    snapping: Snapping, planner: Planner, order: Sequence[int], heading: float | None = None
) -> list[Journey]:
    """`order` has positions among the snapping's points."""

    def search() -> tuple[list[Journey], int | None]:
        spots = snapping.snapped
        first, *others = (spots[stop] for stop in order)
        for place in first.departures(heading, others[0]):
            legs = planner.via([place, *(spot.place for spot in others)], turns_at_stops=True)
            if (gap := next((i for i, leg in enumerate(legs) if leg is None), None)) is None:
                break
        return [leg for leg in legs if leg is not None], gap

    legs, gap = search()
    if gap is not None and snapping.leave_scraps():
        legs, gap = search()
    if gap is not None:
        raise out_of_reach(snapping, order[gap], order[gap + 1])
    return legs


def out_of_reach(snapping: Snapping, start: int, end: int) -> SqlError:
    message = f"{snapping.points[end]} cannot be reached from {snapping.points[start]}"
    hint = "Leave out one of the two. kp_matrix shows which stops can reach which."
    return SqlError(errors.INVALID_PARAMETER, message, hint)
