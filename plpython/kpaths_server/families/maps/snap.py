"""kp_snap: the nearest place on the network."""

from collections.abc import Iterator
from typing import Any

from kpaths.kernels.geometry.ewkb import write_start
from kpaths_server import spi
from kpaths_server.call import Call
from kpaths_server.postgis.points import read_points
from kpaths_server.postgis.sizes import require_room_for_points
from kpaths_server.postgis.snapping import Snapping


def snap(
    call: Call, points: list[Any], max_distance: float
) -> Iterator[tuple[int, int, float, str, float, bytes]]:
    if not points:
        return
    require_room_for_points(call, len(points))
    snapping = Snapping(call, read_points("point", points, call.budget), max_distance, True)
    if reason := snapping.why_unsnapped():
        spi.notice(f"no rows: {reason}")
    for pid, spot in enumerate(snapping.spots, 1):
        call.budget.tick(256)
        if spot:
            distance, share, side, row, _ = spot.touches[0]
            letter = "b" if distance < 1e-6 or not side else "l" if side > 0 else "r"
            edge = spot.graph.edge_id_of_row(row)
            yield pid, edge, share, letter, distance, write_start(spot.foot)
