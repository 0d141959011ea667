"""kp_directions: the instructions for driving through some stops."""

from collections.abc import Iterator
from typing import Any

from kpaths.services import directions as service
from kpaths.snapping.sizes import require_room
from kpaths_server import spi
from kpaths_server.call import Call
from kpaths_server.postgis.points import check_heading, read_points
from kpaths_server.postgis.requests import network_and_request
from kpaths_server.postgis.values import line_value

Row = tuple[int, int, str, str | None, float, float, float, list[int], bytes]


def directions(
    call: Call,
    stops: list[Any],
    restrictions_sql: str | None,
    max_distance: float,
    heading: float | None,
) -> Iterator[Row]:
    check_heading(heading)
    require_room(call.budget, len(stops))
    points = read_points("stop", stops, call.budget)
    if len(points) < 2:
        if points:
            spi.notice("no rows: stop 1 is the only one, so there is nothing to drive")
        return
    network, request = network_and_request(call, points, max_distance, restrictions_sql)
    total = 0.0
    for seq, (leg, step) in enumerate(service.directions(network, request, heading), 1):
        distance, line = step.line.length(), line_value(step.line, call.budget)
        yield seq, leg, step.maneuver, step.name, distance, step.cost, total, step.edges, line
        total += step.cost
