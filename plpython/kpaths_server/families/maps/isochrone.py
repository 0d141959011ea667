"""kp_isochrone: the streets and the area that lie within some costs of a point."""

from collections.abc import Iterator, Sequence
from typing import Any

from kpaths.kernels.geometry.ewkb import write_area, write_lines
from kpaths.kernels.geometry.grid import bounds
from kpaths.kernels.geometry.line import Line
from kpaths.maps.catchment import WHOLE, Areas, cut, on_map, parts_within
from kpaths_server import spi
from kpaths_server.call import Call, checked_array
from kpaths_server.errors import require_non_negative
from kpaths_server.postgis.points import read_point
from kpaths_server.postgis.snapping import Snapping
from kpaths_server.postgis.streets import Streets

# Where more than this is reached, the components need not be worked out.
MOST_ROWS_OF_A_SCRAP = 8000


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
    snapping = Snapping(call, [read_point("origin", origin)], max_distance)
    planner = snapping.planner(restrictions_sql)
    if reason := snapping.why_unsnapped():
        spi.notice(f"no rows: {reason}")
        return
    (spot,), streets, budget = snapping.snapped, snapping.streets, call.budget
    reach = planner.reach(spot.place, max(max_costs), inbound)
    _say_if_trapped(snapping, reach.rows)

    space = streets.space
    areas = Areas(streets.graph, space, spot.foot.start, streets.within, budget)
    for limit in sorted({*max_costs}):
        parts = parts_within(streets.graph, call.directed, reach, limit, budget)
        rows = sorted(parts, key=streets.graph.edge_id_of_row)
        budget.tick(len(rows))
        streets.lines(rows)
        streets.orient(row for row in rows if parts[row] is not WHOLE)
        lines = []
        for row, line in zip(rows, streets.lines(rows), strict=True):
            budget.tick(32)
            lines += cut(line, parts[row])
        drawn = on_map(lines, 0, budget)
        area = _write_area(streets, areas.around(parts, drawn))
        yield limit, write_lines(drawn, space.srid, budget), area


def _write_area(streets: Streets, polygons: list[list[Line]]) -> bytes:
    area = write_area(polygons, streets.space.srid, streets.budget)
    if streets.space.has_arcs:
        west, south, east, north = bounds([rings[0] for rings in polygons])
        if max(-west, east) > 180 or max(-south, north) > 90:
            area = streets.postgis.run("streets.onto_globe", area=area)[0]["area"]
    return area


def _say_if_trapped(snapping: Snapping, rows: Sequence[int]) -> None:
    """A single point has no others to reach, and so stays on its scrap."""
    if len(rows) > MOST_ROWS_OF_A_SCRAP or not snapping.snapped[0].is_scrap(snapping.components):
        return
    if all(map(snapping.components.is_scrap_row, rows)):
        hint = "To start from the main network, pass the geom that kp_snap gives."
        spi.notice("origin is on a scrap of the network that is cut off", hint=hint)
