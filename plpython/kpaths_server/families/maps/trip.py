"""kp_trip: the cheapest order in which to visit some stops."""

from collections.abc import Iterator
from typing import Any

from kpaths.services import trip as service
from kpaths_server.call import Call
from kpaths_server.postgis.points import read_points
from kpaths_server.postgis.requests import network_and_request
from kpaths_server.postgis.values import line_value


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
    service.require_room_for_trip(call.budget, len(stops))
    points = read_points("stop", stops, call.budget)
    network, request = network_and_request(call, points, max_distance, restrictions_sql)
    total = 0.0
    for seq, visit in enumerate(service.trip(network, request, round_trip, keep_last), 1):
        total += visit.cost
        yield seq, visit.number, visit.cost, total, line_value(visit.line, call.budget)
