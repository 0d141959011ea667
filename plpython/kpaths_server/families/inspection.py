"""The vertices in a table of edges, and the edges near some points, as pgRouting gives them."""

from collections.abc import Iterator
from typing import Any

from kpaths_server import errors, spi
from kpaths_server.call import Call, checked_array
from kpaths_server.errors import SqlError, require_non_negative
from kpaths_server.postgis.points import read_point
from kpaths_server.postgis.queries import PostGIS
from kpaths_server.query.columns import Layout

ASKED = "SELECT {}::pg_catalog.bytea[] AS points, {}::pg_catalog.float8 AS tolerance, {} AS cap"
BYTES_PER_ROW = 1024
SAME_SRID = "Give the points and all edges one SRID, with ST_Transform or ST_SetSRID."


def extract_vertices_query(call: Call, dryrun: bool) -> Iterator[tuple[str]]:
    sql = _vertices_query(PostGIS.find(), Layout(call.source, "edges"))
    if dryrun:
        spi.notice(sql)
    else:
        yield (sql,)


def find_close_edges(
    call: Call,
    point: bytes | None,
    points: list[Any] | None,
    tolerance: float,
    cap: int,
    dryrun: bool,
) -> Iterator[list[Any]]:
    require_non_negative("tolerance", tolerance)
    require_non_negative("cap", cap)
    given = checked_array("points", [each for each in points or [point] if each is not None])
    srids = _srids(call, points or [point], is_array=bool(points))
    postgis, layout = PostGIS.find(), Layout(call.source, "edges")
    (id,), shape = layout.numbers(["id"]), postgis.shape(layout)
    edges = f"SELECT {id.value} AS id, {shape.alias} AS geom FROM {layout.from_clause}"
    if shape.is_geography:
        edges = postgis.text("inspection.along_arcs", geographies=edges)

    def query(*values: object) -> str:
        return postgis.text("inspection.close_edges", edges=edges, asked=ASKED.format(*values))

    if dryrun:
        items = ", ".join(f"pg_catalog.decode('{each.hex()}', 'hex')" for each in given)
        spi.notice(query(f"ARRAY[{items}]", f"'{tolerance}'", cap))
        return
    # All rows arrive at once, so no more are asked for than it takes to exceed the limit.
    sql, most = f"{query('$1', '$2', '$3')} LIMIT $4", call.settings.max_memory // BYTES_PER_ROW + 1
    try:
        rows = spi.statement(sql, "bytea[]", "float8", "int4", "int8")(given, tolerance, cap, most)
    except SqlError as error:
        if not error.is_internal("mixed SRID"):
            raise
        raise SqlError(errors.INVALID_PARAMETER, str(error), SAME_SRID) from None
    if not rows or len(srids) > 1:
        # PostGIS compares the SRIDs only of geometries whose boxes meet.
        shapes = f"SELECT {shape.alias} AS shape FROM {layout.from_clause}"
        for row in postgis.run("geometry.srid", edges=shapes):
            if others := srids - {row["srid"]}:
                message = f"a point has the SRID {min(others)}, but the edges have {row['srid']}"
                raise SqlError(errors.INVALID_PARAMETER, message, SAME_SRID)
    for row in rows:
        call.budget.keep(BYTES_PER_ROW)
        if row["fraction"] is None:
            message = f"the geometry of edge {row['edge_id']} is not one line"
            hint = "Make an edge of each part with kp_topology."
            raise SqlError(errors.INVALID_PARAMETER, message, hint)
        yield list(row.values())


def _vertices_query(postgis: PostGIS, layout: Layout) -> str:
    """From the first that the edges have of: geom, startpoint and endpoint, source and target."""
    names = {name.lower() for name in layout.names}
    id = layout.numbers(["id"])[0].value if "id" in names else "NULL::pg_catalog.int8"

    def select(**columns: str) -> str:
        named = ", ".join(f"{value} AS {name}" for name, value in columns.items())
        return f"SELECT {id} AS id, {named} FROM {layout.from_clause}"

    if "geom" not in names and names & {"startpoint", "endpoint"}:
        ends = select(**{name: _position(layout, name) for name in ("startpoint", "endpoint")})
    elif "geom" not in names and names & {"source", "target"}:
        edges = select(**{end.name: end.value for end in layout.numbers(["source", "target"])})
        return postgis.text("inspection.vertices_by_id", edges=edges)
    else:
        edges = select(geom=postgis.shape(layout).alias)
        ends = postgis.text("inspection.ends_of_lines", edges=edges)
    return postgis.text("inspection.vertices_at_points", ends=ends)


def _position(layout: Layout, name: str) -> str:
    position = layout.position_of(name)
    if position is None:
        raise layout.missing(name)
    return f"c{position}"


def _srids(call: Call, points: list[bytes | None], is_array: bool) -> set[int]:
    """Those of the points that are neither NULL nor empty."""
    srids = set()
    for number, ewkb in enumerate(points, 1):
        call.budget.tick(256)
        if ewkb is not None:
            point = read_point("point", ewkb, number if is_array else 0, may_be_empty=True)
            if not point.is_empty:
                srids.add(point.srid)
    return srids
