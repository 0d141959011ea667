"""The points that a call is given."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import groupby
from math import isfinite, isnan
from typing import Any, NamedTuple

from kpaths.kernels.budget import Budget
from kpaths.kernels.geometry.ewkb import Reader
from kpaths.kernels.geometry.space import Position
from kpaths_server import errors, spi
from kpaths_server.call import checked_array
from kpaths_server.errors import SqlError
from kpaths_server.postgis.queries import PostGIS

# A message lists no more than this many things.
MOST_LISTED = 50
CHECK_THE_POINT = "Check its SRID, and that longitude comes before latitude."


class Point(NamedTuple):
    #: What messages call it, such as "stop" and 3. A point that is in no array has the number 0.
    noun: str
    number: int
    ewkb: bytes
    srid: int
    position: Position

    def __str__(self) -> str:
        return f"{self.noun} {self.number}" if self.number else self.noun


def read_point(noun: str, ewkb: bytes, number: int = 0) -> Point:
    reader = Reader(ewkb)
    found = reader.position_or_kind()
    point = Point(noun, number, ewkb, reader.srid, (0, 0, 0) if isinstance(found, str) else found)
    if isinstance(found, str):
        hint = "ST_Centroid or ST_PointOnSurface gives a point."
        raise SqlError(errors.INVALID_PARAMETER, f"{point} is a {found}, not a point", hint)
    if isnan(found[0]) and isnan(found[1]):
        hint = "Leave out the points that are ST_IsEmpty."
        raise SqlError(errors.INVALID_PARAMETER, f"{point} is empty, not a point", hint)
    return point


def read_points(noun: str, array: list[Any], budget: Budget) -> list[Point]:
    """Of the argument that is named as the noun's plural."""
    points = []
    for number, ewkb in enumerate(checked_array(f"{noun}s", array), 1):
        budget.keep(512)
        budget.tick(256)
        points.append(read_point(noun, ewkb, number))
    return points


def check_heading(heading: float | None) -> None:
    if heading is not None and not isfinite(heading):
        hint = "Pass degrees clockwise from north, or NULL for no heading."
        raise SqlError(errors.INVALID_PARAMETER, f"heading must be finite, but is {heading}", hint)


def transform(
    points: Sequence[Point], postgis: PostGIS, srid: int, subject: str
) -> tuple[list[Position], bool]:
    """The points in the subject's SRID, and whether that is one of longitude and latitude."""
    is_geographic: dict[int, bool] = {}
    # Geometries without an SRID lie in one plane.
    if srid or any(point.srid for point in points):
        owners = {point.srid: str(point) for point in points[::-1]}
        for own, owner in (owners | {srid: owners.get(srid, subject)}).items():
            if (answer := postgis.is_geographic(own)) is None:
                hint = "Give it an SRID from spatial_ref_sys, as in ST_SetSRID(geom, 4326)."
                message = f"{owner} has the unknown SRID {own}"
                raise SqlError(errors.INVALID_PARAMETER, message, hint)
            is_geographic[own] = answer

    def checked(point: Point) -> Position:
        x, y, z = point.position
        is_off_the_globe = is_geographic.get(point.srid) and (abs(x) > 360 or abs(y) > 90)
        if is_off_the_globe or not abs(x) + abs(y) < 1e15 or abs(z) > 1e15:
            message = f"{point} ({x} {y}) is off the map"
            raise SqlError(errors.INVALID_PARAMETER, message, CHECK_THE_POINT)
        return point.position

    positions = [*map(checked, points)]
    if len(is_geographic) > 1:
        positions = [*map(checked, _transformed(points, postgis, srid))]
    return positions, is_geographic.get(srid, False)


def _transformed(points: Sequence[Point], postgis: PostGIS, srid: int) -> list[Point]:
    query = partial(postgis.run, "streets.transform", points=[p.ewkb for p in points], srid=srid)
    try:
        rows = spi.run_inside("kpaths_internal.read_on_safe_path", query)
    except SqlError as error:
        if not error.is_internal():
            raise
        if half := len(points) // 2:
            # PostGIS does not say which point it fails on.
            parts = points[:half], points[half:]
            return [point for part in parts for point in _transformed(part, postgis, srid)]
        x, y, _ = points[0].position
        message = f"{points[0]} ({x} {y}) is off the map of the SRID {srid}"
        raise SqlError(errors.INVALID_PARAMETER, message, CHECK_THE_POINT, str(error)) from None
    return [
        read_point(point.noun, row["point"], point.number)
        for point, row in zip(points, rows, strict=True)
    ]


def name_all(points: Iterable[Point]) -> str:
    """Such as "origins 1, 4 and destination 2"."""
    names = []
    for noun, group in groupby(points, lambda point: point.noun):
        first, *others = group
        numbers = listed([str(point.number) for point in (first, *others)])
        names.append(f"{noun}s {numbers}" if others else str(first))
    return " and ".join(names)


def listed(items: Sequence[str], separator: str = ", ") -> str:
    rest = [f"and {len(items) - MOST_LISTED} more"] * (len(items) > MOST_LISTED)
    return separator.join([*items[:MOST_LISTED], *rest])
