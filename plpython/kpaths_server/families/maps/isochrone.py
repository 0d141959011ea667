"""kp_isochrone: the streets and the area that lie within some costs of a point."""

from collections.abc import Iterator
from typing import Any

from kpaths.services.isochrone import isochrones
from kpaths_server.call import Call, checked_array
from kpaths_server.errors import require_non_negative
from kpaths_server.postgis.points import read_point
from kpaths_server.postgis.requests import network_and_request
from kpaths_server.postgis.values import area_value, lines_value


def isochrone(
    call: Call,
    origin: bytes,
    max_costs: list[Any],
    restrictions_sql: str | None,
    max_distance: float,
    inbound: bool,
) -> Iterator[tuple[float, bytes, bytes]]:
    for limit in checked_array("max_costs", max_costs):
        require_non_negative("max_cost", limit)
    if not max_costs:
        return
    points = [read_point("origin", origin)]
    network, request = network_and_request(call, points, max_distance, restrictions_sql)
    space, budget = network.geometry.space, call.budget
    for max_cost, streets, area in isochrones(network, request, max_costs, inbound):
        yield max_cost, lines_value(streets, space, budget), area_value(area, space, budget)
