"""The geometry of an edge relation: where a point lies on it, and the line of a route."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from kpaths_server import errors
from kpaths_server.errors import SqlError
from kpaths_server.postgis.queries import PostGIS
from kpaths_server.query.columns import EDGE_COLUMNS, Layout
from kpaths_server.query.source import Relation
from kpaths_server.spi import statement

# The squared eccentricity of the Earth.
E2 = 0.00669438
EQUALS = "OPERATOR(pg_catalog.=)"


class Snap(NamedTuple):
    """The place on an edge that is nearest to a point."""

    id: int
    source: int
    target: int
    cost: float
    reverse_cost: float
    #: How much of the edge's true length lies before the place.
    share: float
    #: The same in the units of the coordinates, which is what PostGIS cuts by.
    fraction: float


class Stretch(NamedTuple):
    """An edge driven from tail to head or, with two fractions, between those."""

    id: int
    tail: int
    head: int
    #: The whole edge's cost, which tells apart rows that share an id.
    weight: float
    start: float | None = None
    stop: float | None = None


class Streets:
    def __init__(self, relation: Relation) -> None:
        self.name = relation.name
        postgis = PostGIS.find()
        self.gis = postgis.schema
        layout = Layout(relation, "edges")
        columns = {column.name: column.alias for column in layout.numbers(EDGE_COLUMNS)}
        columns.setdefault("reverse_cost", "-1")
        columns["geom"] = postgis.shape(layout).alias
        named = ", ".join(f"{alias} AS {name}" for name, alias in columns.items())
        self.edges = f"(SELECT {named} FROM {layout.from_clause}) AS edge"

    def snap(self, point: bytes, argument: str) -> list[Snap]:
        """The nearest place on the nearest usable edge, and on any others that are just as near."""
        gis = self.gis
        located = self._locate(point, argument)
        if located is None:
            return []
        point, x_scale = located
        here = f"$1::{gis}.geometry"
        usable = f"""(cost OPERATOR(pg_catalog.>=) 0 OR reverse_cost OPERATOR(pg_catalog.>=) 0)
                     AND NOT {gis}.ST_IsEmpty(geom)"""
        distance = f"{gis}.ST_Distance({gis}.ST_Scale(geom, $2, 1), {gis}.ST_Scale({here}, $2, 1))"
        # The index finds the nearest edge in degrees. That bounds the search for the one in metres.
        nearest = statement(
            f"""SELECT {distance} AS distance FROM {self.edges} WHERE {usable}
                ORDER BY geom OPERATOR({gis}.<->) {here} LIMIT 1""",
            *("bytea", "float8"),
        )(point, x_scale)
        if not nearest:
            return []
        radius = (nearest[0]["distance"] or 0.0) * (1 + 1e-6) + 1e-12
        rows = statement(
            f"""SELECT id, source, target, cost, reverse_cost, distance, is_line, share,
                       {gis}.ST_LineLocatePoint(line, {gis}.ST_Scale(
                           {gis}.ST_LineInterpolatePoint(scaled, share), $3, 1)) AS fraction
                FROM (SELECT *, {distance} AS distance, {self._is_line()} AS is_line
                      FROM {self.edges}
                      WHERE {usable} AND geom OPERATOR({gis}.&&) {gis}.ST_Expand({here}, $4, $5)
                      ORDER BY distance, id LIMIT 8) AS near,
                     LATERAL (SELECT CASE WHEN is_line THEN {gis}.ST_GeometryN(geom, 1) END AS line
                     ) AS plain,
                     {gis}.ST_Scale(line, $2, 1) AS scaled,
                     {gis}.ST_LineLocatePoint(scaled, {gis}.ST_Scale({here}, $2, 1)) AS share
                ORDER BY distance, id""",
            *("bytea", "float8", "float8", "float8", "float8"),
        )(point, x_scale, 1 / x_scale, radius / x_scale, radius)
        if not rows or rows[0]["distance"] is None or not rows[0]["distance"] < math.inf:
            message = f"the edge nearest to {argument} has coordinates that are not finite"
            raise SqlError(errors.INVALID_PARAMETER, message, "ST_IsValid finds such edges.")
        least = rows[0]["distance"] * (1 + 1e-9) + 1e-13
        return [self._snap(row) for row in rows if row["distance"] <= least]

    def line(self, stretches: Sequence[Stretch]) -> bytes | None:
        """One LineString, as EWKB."""
        gis = self.gis
        (row,) = statement(
            f"""SELECT {gis}.ST_MakeLine(CASE WHEN is_forward THEN part
                                              ELSE {gis}.ST_Reverse(part) END ORDER BY step
                       )::pg_catalog.bytea AS line, pg_catalog.count(*) AS parts,
                       pg_catalog.min(id) FILTER (WHERE is_line IS NOT TRUE) AS bad_edge
                FROM (
                    SELECT DISTINCT ON (step) step, id, {self._is_line()} AS is_line,
                           COALESCE(start OPERATOR(pg_catalog.<) stop, source {EQUALS} tail)
                               AS is_forward,
                           CASE WHEN NOT {self._is_line()} THEN NULL
                                WHEN start IS NULL THEN {gis}.ST_GeometryN(geom, 1)
                                ELSE {gis}.ST_LineSubstring({gis}.ST_GeometryN(geom, 1),
                                    LEAST(start, stop), GREATEST(start, stop))
                           END AS part
                    FROM ROWS FROM (pg_catalog.unnest($1), pg_catalog.unnest($2),
                                    pg_catalog.unnest($3), pg_catalog.unnest($4),
                                    pg_catalog.unnest($5), pg_catalog.unnest($6))
                         WITH ORDINALITY AS stretch (edge_id, tail, head, weight, start, stop, step)
                    JOIN {self.edges} ON id {EQUALS} edge_id
                     AND (source {EQUALS} tail AND target {EQUALS} head
                          OR source {EQUALS} head AND target {EQUALS} tail)
                    ORDER BY step, source {EQUALS} tail AND cost {EQUALS} weight DESC,
                             source {EQUALS} head AND reverse_cost {EQUALS} weight DESC,
                             cost {EQUALS} weight OR reverse_cost {EQUALS} weight DESC
                ) AS parts""",
            *("int8[]", "int8[]", "int8[]", "float8[]", "float8[]", "float8[]"),
        )(*map(list, zip(*stretches, strict=True)))
        if row["bad_edge"] is not None:
            raise _not_a_line(row["bad_edge"])
        if row["parts"] != len(stretches):
            raise unstable_edges()
        line: bytes | None = row["line"]
        return line

    def _is_line(self) -> str:
        gis = self.gis
        return f"""({gis}.ST_NumGeometries(geom) {EQUALS} 1 AND
                    {gis}.ST_GeometryType({gis}.ST_GeometryN(geom, 1)) {EQUALS} 'ST_LineString')"""

    def _snap(self, row: dict[str, Any]) -> Snap:
        if not row["is_line"]:
            raise _not_a_line(row["id"])
        ids = (int(row[name]) for name in ("id", "source", "target"))
        numbers = (float(row[name]) for name in ("cost", "reverse_cost", "share", "fraction"))
        return Snap._make((*ids, *numbers))

    def _locate(self, point: bytes, argument: str) -> tuple[bytes, float] | None:
        """The point in the edges' SRID, and how long a unit of x is there in units of y."""
        gis = self.gis
        rows = statement(
            f"""SELECT own, srid, {gis}.ST_GeometryType(point) AS type,
                       {gis}.ST_IsEmpty(point) AS is_empty,
                       (SELECT true FROM {gis}.spatial_ref_sys AS s WHERE s.srid {EQUALS} own)
                           AS own_is_known,
                       (SELECT COALESCE(proj4text, '') FROM {gis}.spatial_ref_sys AS s
                        WHERE s.srid {EQUALS} first.srid) AS projection
                FROM (SELECT {gis}.ST_SRID(geom) AS srid FROM {self.edges}
                      WHERE NOT {gis}.ST_IsEmpty(geom) LIMIT 1) AS first,
                     CAST($1 AS {gis}.geometry) AS point, {gis}.ST_SRID(point) AS own""",
            "bytea",
        )(point)
        if not rows:
            return None
        (row,) = rows
        if row["type"] != "ST_Point" or row["is_empty"]:
            what = "empty" if row["is_empty"] else f"a {row['type'][3:]}"
            hint = "ST_Centroid or ST_PointOnSurface gives a point."
            raise SqlError(errors.INVALID_PARAMETER, f"{argument} is {what}, not a point", hint)
        # Two geometries without an SRID lie in one plane.
        if row["own"] or row["srid"]:
            if not row["own_is_known"]:
                raise _unknown_srid(argument, row["own"])
            if row["projection"] is None:
                raise _unknown_srid(f"the geometry of {self.name}", row["srid"])
        (moved,) = statement(
            f"""SELECT point::pg_catalog.bytea, {gis}.ST_X(point) AS x, {gis}.ST_Y(point) AS y
                FROM CAST($1 AS {gis}.geometry) AS given,
                     LATERAL (SELECT CASE WHEN $3 THEN {gis}.ST_Transform(given, $2)
                                          ELSE given END AS point) AS moved""",
            *("bytea", "int4", "bool"),
        )(point, row["srid"], row["own"] != row["srid"])
        is_geographic = "+proj=longlat" in (row["projection"] or "")
        x, y = moved["x"], moved["y"]
        if not abs(x) + abs(y) < 1e15 or (is_geographic and (abs(x) > 360 or abs(y) > 90)):
            hint = "Check its SRID, and that longitude comes before latitude."
            raise SqlError(errors.INVALID_PARAMETER, f"{argument} ({x} {y}) is off the map", hint)
        return moved["point"], _longitude_scale(y) if is_geographic else 1.0


def _longitude_scale(latitude: float) -> float:
    angle = math.radians(latitude)
    return max(math.cos(angle) * (1 - E2 * math.sin(angle) ** 2) / (1 - E2), 1e-6)


def _unknown_srid(subject: str, srid: int) -> SqlError:
    hint = "Give it an SRID from spatial_ref_sys, as in ST_SetSRID(geom, 4326)."
    return SqlError(errors.INVALID_PARAMETER, f"{subject} has the unknown SRID {srid}", hint)


def unstable_edges() -> SqlError:
    hint = "Give each edge an id and vertices that do not depend on the order of rows."
    return SqlError(errors.INVALID_PARAMETER, "the edges differ from one reading to the next", hint)


def _not_a_line(edge: int) -> SqlError:
    hint = "Give each edge a LineString or a MultiLineString of one part. ST_LineMerge may help."
    return SqlError(errors.INVALID_PARAMETER, f"the geometry of edge {edge} is not one line", hint)
