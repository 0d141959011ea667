"""kp_snap: the nearest position on the network."""

from collections.abc import Iterator
from typing import Any

from kpaths.services.nearest import nearest
from kpaths.snapping.sizes import require_room
from kpaths_server.call import Call
from kpaths_server.postgis.points import read_points
from kpaths_server.postgis.requests import network_and_request
from kpaths_server.postgis.values import point_value


def snap(
    call: Call, points: list[Any], max_distance: float
) -> Iterator[tuple[int, int, float, str, float, bytes]]:
    if not points:
        return
    require_room(call.budget, len(points))
    given = read_points("point", points, call.budget)
    network, request = network_and_request(call, given, max_distance)
    for pid, edge, fraction, side, distance, point in nearest(network, request):
        yield pid, edge, fraction, side, distance, point_value(point)
