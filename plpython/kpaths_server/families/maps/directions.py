"""kp_directions: the instructions for driving through some stops."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from kpaths.kernels.geometry.ewkb import write_line
from kpaths.kernels.geometry.line import join
from kpaths.maps.maneuvers import instructions
from kpaths_server import spi
from kpaths_server.call import Call
from kpaths_server.postgis.points import check_heading, read_points
from kpaths_server.postgis.sizes import require_room_for_points
from kpaths_server.postgis.snapping import Snapping
from kpaths_server.postgis.stops import legs_through, require_snapped

Row = tuple[int, int, str, str | None, float, float, float, list[int], bytes]


def directions(
    call: Call,
    stops: list[Any],
    restrictions_sql: str | None,
    max_distance: float,
    heading: float | None,
) -> Iterator[Row]:
    check_heading(heading)
    require_room_for_points(call, len(stops))
    points = read_points("stop", stops, call.budget)
    if len(points) < 2:
        if points:
            spi.notice("no rows: stop 1 is the only one, so there is nothing to drive")
        return
    snapping = Snapping(call, points, max_distance)
    require_snapped(snapping)
    legs = legs_through(snapping, snapping.planner(restrictions_sql), range(len(points)), heading)

    streets, seq, total = snapping.streets, 0, 0.0
    pen = None
    for leg, (journey, spot) in enumerate(zip(legs, snapping.snapped, strict=False), 1):
        stretches = [stretch for stretch in journey.stretches() if stretch.start != stretch.stop]
        rows = [stretch.row for stretch in stretches] or [spot.touches[0].row]
        names = streets.names(rows)
        drive = streets.drive(spot.foot, journey)
        pen = pen or drive.start
        steps = [
            (0, "depart"),
            *instructions(streets.graph, stretches, drive.lines, names, call.budget),
            *[(len(stretches), "arrive")] * 2,
        ]
        for (start, maneuver), (stop, _) in pairwise(steps):
            pen, seq = join(pen, drive.lines[start:stop]), seq + 1
            name = names.get(rows[min(start, len(rows) - 1)])
            call.budget.keep(1024 + len(name or ""))
            cost = sum([stretch.cost for stretch in stretches[start:stop]], 0.0)
            line, edges = write_line(pen, call.budget), drive.edges[start:stop]
            yield seq, leg, maneuver, name, pen.length(), cost, total, edges, line
            total += cost
