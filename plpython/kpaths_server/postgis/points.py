"""The points that a call is given."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import groupby
from math import inf, isfinite, isnan
from typing import Any, NamedTuple

from kpaths.kernels.budget import Budget
from kpaths.kernels.geometry.ewkb import Reader
from kpaths.kernels.geometry.space import Position
from kpaths.maps.reference_systems import PLANE, System
from kpaths_server import errors, spi
from kpaths_server.call import checked_array
from kpaths_server.errors import SqlError
from kpaths_server.postgis.queries import PostGIS
from kpaths_server.postgis.sizes import BYTES_PER_POINT
from kpaths_server.postgis.systems import system_of_srid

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

    @property
    def is_empty(self) -> bool:
        return isnan(self.position[0]) and isnan(self.position[1])


def read_point(noun: str, ewkb: bytes, number: int = 0, may_be_empty: bool = False) -> Point:
    reader = Reader(ewkb)
    found = reader.position_or_kind()
    point = Point(noun, number, ewkb, reader.srid, (0, 0, 0) if isinstance(found, str) else found)
    if isinstance(found, str):
        hint = "ST_Centroid or ST_PointOnSurface gives a point."
        raise SqlError(errors.INVALID_PARAMETER, f"{point} is a {found}, not a point", hint)
    if point.is_empty and not may_be_empty:
        hint = "Leave out the points that are ST_IsEmpty."
        raise SqlError(errors.INVALID_PARAMETER, f"{point} is empty, not a point", hint)
    return point


def read_points(noun: str, array: list[Any], budget: Budget) -> list[Point]:
    """Of the argument that is named as the noun's plural."""
    points = []
    for number, ewkb in enumerate(checked_array(f"{noun}s", array), 1):
        budget.keep(BYTES_PER_POINT)
        budget.tick(256)
        points.append(read_point(noun, ewkb, number))
    return points


def check_heading(heading: float | None) -> None:
    if heading is not None and not isfinite(heading):
        hint = "Pass degrees clockwise from north, or NULL for no heading."
        raise SqlError(errors.INVALID_PARAMETER, f"heading must be finite, but is {heading}", hint)


def transform(
    points: Sequence[Point], postgis: PostGIS, srid: int, subject: str
) -> tuple[list[Position], System]:
    """The points in the subject's SRID, and what that SRID means."""
    systems: dict[int, System] = {}
    # Geometries without an SRID lie in one plane.
    if srid or any(point.srid for point in points):
        owners = {point.srid: str(point) for point in points[::-1]}
        for own, owner in (owners | {srid: owners.get(srid, subject)}).items():
            if (system := system_of_srid(postgis, own)) is None:
                hint = "Give it an SRID from spatial_ref_sys, as in ST_SetSRID(geom, 4326)."
                message = f"{owner} has the unknown SRID {own}"
                raise SqlError(errors.INVALID_PARAMETER, message, hint)
            systems[own] = system
    limits = {own: system.limits for own, system in systems.items()}

    def checked(point: Point) -> Position:
        x, y, z = point.position
        most_x, most_y = limits.get(point.srid, (inf, inf))
        if abs(x) > most_x or abs(y) > most_y or not abs(x) + abs(y) < 1e15 or abs(z) > 1e15:
            message = f"{point} ({x} {y}) is off the map"
            raise SqlError(errors.INVALID_PARAMETER, message, CHECK_THE_POINT)
        return point.position

    positions = [*map(checked, points)]
    if len(systems) > 1:
        positions = [*map(checked, _transformed(points, postgis, srid))]
    return positions, systems.get(srid, PLANE)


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
