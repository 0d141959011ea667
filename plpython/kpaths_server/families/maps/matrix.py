"""kp_matrix: the cost from each origin to each destination."""

from typing import Any

from kpaths.services.table import require_room_for_table, table
from kpaths_server.call import Call
from kpaths_server.postgis.points import read_points
from kpaths_server.postgis.requests import network_and_request
from kpaths_server.result import shapes


def matrix(
    call: Call,
    origins: list[Any],
    destinations: list[Any] | None,
    restrictions_sql: str | None,
    max_distance: float,
) -> None:
    if not origins or destinations == []:
        return
    require_room_for_table(call.budget, len(origins), len(destinations or ()), max_distance)
    points = read_points("origin", origins, call.budget)
    points += read_points("destination", destinations or [], call.budget)
    network, request = network_and_request(call, points, max_distance, restrictions_sql)
    found = table(network, request, len(origins))
    for origin, costs in zip(found.origins, found.costs, strict=True):
        shapes.add_costs(call.table, origin, found.destinations, costs, with_itself=True)
