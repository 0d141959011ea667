"""What the map functions do between checking their arguments and calling their service."""

from collections.abc import Sequence

from kpaths.network.network import Network
from kpaths.snapping.request import Request
from kpaths_server import spi
from kpaths_server.call import Call
from kpaths_server.errors import require_non_negative
from kpaths_server.postgis.geometry import PostgisGeometry
from kpaths_server.postgis.points import GivenPoint


def network_and_request(
    call: Call,
    points: Sequence[GivenPoint],
    max_distance: float,
    restrictions_sql: str | None = None,
) -> tuple[Network, Request]:
    """The network with its lines, and the points as locations on it. Notices go to the client."""
    require_non_negative("max_distance", max_distance)
    geometry = PostgisGeometry(call, points)
    network = call.network(restrictions_sql, geometry, attributes=geometry)
    return network, Request(geometry.locations, max_distance, spi)
