"""Read `lines_sql`: lines that are not yet edges of a network."""

from kpaths.kernels.geometry.space import Space
from kpaths.kernels.noding.lines import Lines
from kpaths.network.reference_systems import PLANE
from kpaths_server import errors, spi
from kpaths_server.call import Call
from kpaths_server.errors import SqlError
from kpaths_server.postgis.queries import PostGIS
from kpaths_server.postgis.systems import system_of_srid
from kpaths_server.query.columns import NUMBER_TYPES, Column, Layout, base_type
from kpaths_server.query.reader import require_within_max_edges
from kpaths_server.query.source import resolve

# The keys that shp2pgsql and ogr2ogr make. A column "id" beside them is the file's, of any type.
IMPORTERS_KEYS = ("gid", "ogc_fid", "fid")
# No square of a coordinate up to this overflows.
LARGEST_COORDINATE = 1e100


def read_lines(call: Call, sql: str) -> tuple[list[int], Lines, Space]:
    """The id of each row, the lines in them, and how those are measured."""
    postgis = PostGIS.find()
    layout = Layout(resolve(sql, "lines_sql", call.settings), "lines")
    id, shape = _id_column(layout), postgis.shape(layout)
    given = f"SELECT {id.value} AS id, {shape.alias} AS geom FROM {layout.from_clause}"
    (found,) = postgis.run("topology.lines", lines=given, most=call.settings.max_edges + 1)
    ids, ewkb = found["ids"] or [], found["ewkb"] or b""
    require_within_max_edges(len(ids), "lines", call.settings)
    if found["without_id"]:
        message = f"{found['without_id']} of the lines have an {id.name} that is NULL or not whole"
        raise SqlError(errors.NULL_VALUE, message, "Select row_number() OVER () AS id.")
    if found["stray"] is not None:
        message = f"the geometry of line {found['stray']} is a point or an area"
        hint = "Leave such rows out with WHERE ST_Dimension(geom) = 1."
        raise SqlError(errors.INVALID_PARAMETER, message, hint)
    call.budget.hold(len(ewkb) + 40 * len(ids))
    lines = Lines(call.budget)
    lines.read(ewkb)
    return ids, lines, _space(postgis, ids, lines, shape.is_geography)


def _id_column(layout: Layout) -> Column:
    """The column "id" if it holds numbers, or else an importer's key."""
    own = layout.position_of("id")
    if own is None or base_type(layout.types[own])[0] not in NUMBER_TYPES:
        for key in IMPORTERS_KEYS:
            if layout.position_of(key) is not None:
                if own is not None:
                    spi.notice(f'column "id" of the lines is no number, so line_id is "{key}"')
                return layout.numbers([key])[0]
    return layout.numbers(["id"])[0]


def _space(postgis: PostGIS, ids: list[int], lines: Lines, is_geography: bool) -> Space:
    srid, *others = sorted(lines.srids) or [0]
    if others:
        message = f"the lines have several SRIDs, such as {srid} and {others[0]}"
        hint = f"Select ST_Transform(geom, {others[0]}) AS geom, after ST_SetSRID where it is 0."
        raise SqlError(errors.INVALID_PARAMETER, message, hint)
    system = system_of_srid(postgis, srid) or PLANE
    system = system.in_degrees() if is_geography else system
    limits = [min(limit, LARGEST_COORDINATE) for limit in system.limits]
    if outlier := lines.first_beyond(*limits):
        row, x, y = outlier
        message = f"line {ids[row]} has the point ({x:g} {y:g}), which is off the map"
        hint = f"Check that its SRID is {srid}, and set the right one with ST_SetSRID."
        raise SqlError(errors.INVALID_PARAMETER, message, hint)
    return Space(srid, system.is_geographic, uses_z=False, units=system.units)
