"""kp_route: the best route between two points, and its alternatives."""

import re
from collections.abc import Iterator
from math import inf

from kpaths.kernels.geometry.ewkb import write_line
from kpaths.kernels.geometry.line import join
from kpaths.kernels.k_paths.alternatives import MAX_OVERLAP, MAX_STRETCH, check_options
from kpaths.kernels.search.journey import Journey
from kpaths_server import spi
from kpaths_server.call import Call
from kpaths_server.errors import require_non_negative
from kpaths_server.postgis.points import check_heading, read_point
from kpaths_server.postgis.snapping import Snapping
from kpaths_server.query.source import Relation, Source, relation_by_oid, resolve
from kpaths_server.spi import statement

# What a regclass can be spelled as, which is more than SQL allows without quotes.
PART = r"""\s*(?:"(?:[^"]|"")+"|[^\s."]+)\s*"""
RELATION_NAME = rf"{PART}(?:\.{PART}){{0,2}}"


def routes(
    call: Call,
    edges: str,
    origin: bytes,
    destination: bytes,
    k: int,
    restrictions_sql: str | None = None,
    max_distance: float = inf,
    heading: float | None = None,
    max_stretch: float = MAX_STRETCH,
    max_overlap: float = MAX_OVERLAP,
) -> Iterator[tuple[int, float, list[int], bytes]]:
    require_non_negative("k", k)
    check_options(k, max_stretch, max_overlap)
    check_heading(heading)
    call.source = _source(call, edges)
    points = read_point("origin", origin), read_point("destination", destination)
    snapping = Snapping(call, points, max_distance)
    planner = snapping.planner(restrictions_sql)

    def search() -> list[Journey]:
        start, end = snapping.snapped
        for place in start.departures(heading, end):
            if k > 1 and start.place != end.place:
                found = planner.alternatives(place, end.place, k, max_stretch, max_overlap)
            else:
                found = [each for each in [planner.route(place, end.place)] if each is not None]
            if found:
                return found
        return []

    if k == 0:
        return
    reason = snapping.why_unsnapped()
    journeys = [] if reason else search() or (search() if snapping.leave_scraps() else [])
    if not journeys:
        spi.notice(f"no rows: {reason or 'there is no way from origin to destination'}")
    for path_id, journey in enumerate(journeys, 1):
        drive = snapping.streets.drive(snapping.snapped[0].foot, journey)
        line = join(drive.start, drive.lines)
        yield path_id, journey.cost(), drive.edges, write_line(line, call.budget)


def _source(call: Call, edges: str) -> Source:
    """Whatever text can be cast to regclass means that relation, as the other overload takes it."""
    if edges.isascii() and edges.isdigit() and len(edges) <= 10 and int(edges) < 2**32:
        return relation_by_oid(int(edges))
    if edges.isidentifier():
        source = resolve(edges, "edges", call.settings)
        if isinstance(source, Relation):
            return source
    if re.fullmatch(RELATION_NAME, edges):
        (row,) = statement("SELECT pg_catalog.to_regclass($1)::pg_catalog.oid", "text")(edges)
        if row["to_regclass"] is not None:
            return relation_by_oid(row["to_regclass"])
    return resolve(edges, "edges", call.settings)
