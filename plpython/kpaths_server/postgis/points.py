"""The points that a call is given."""

from collections.abc import Sequence
from functools import partial
from math import inf, isfinite, isnan
from typing import Any, NamedTuple

from kpaths.kernels.budget import Budget
from kpaths.kernels.geometry.ewkb import Reader
from kpaths.network.reference_systems import PLANE, System
from kpaths.snapping.request import CHECK_THE_POINT, Location
from kpaths.snapping.sizes import BYTES_PER_LOCATION
from kpaths_server import errors, spi
from kpaths_server.call import checked_array
from kpaths_server.errors import SqlError
from kpaths_server.postgis.queries import PostGIS
from kpaths_server.postgis.systems import system_of_srid


class GivenPoint(NamedTuple):
    """A geometry argument, with its location in its own SRID."""

    location: Location
    srid: int
    ewkb: bytes

    @property
    def is_empty(self) -> bool:
        x, y, _ = self.location.position
        return isnan(x) and isnan(y)


def read_point(noun: str, ewkb: bytes, number: int = 0, may_be_empty: bool = False) -> GivenPoint:
    """`noun` and `number` are what messages call it."""
    reader = Reader(ewkb)
    found = reader.position_or_kind()
    location = Location(noun, number, (0, 0, 0) if isinstance(found, str) else found)
    if isinstance(found, str):
        hint = "ST_Centroid or ST_PointOnSurface gives a point."
        raise SqlError(errors.INVALID_PARAMETER, f"{location} is a {found}, not a point", hint)
    point = GivenPoint(location, reader.srid, ewkb)
    if point.is_empty and not may_be_empty:
        hint = "Leave out the points that are ST_IsEmpty."
        raise SqlError(errors.INVALID_PARAMETER, f"{location} is empty, not a point", hint)
    return point


def read_points(noun: str, array: list[Any], budget: Budget) -> list[GivenPoint]:
    """The points of an array argument, whose name is the noun's plural."""
    points = []
    for number, ewkb in enumerate(checked_array(f"{noun}s", array), 1):
        budget.keep(BYTES_PER_LOCATION)
        budget.tick(256)
        points.append(read_point(noun, ewkb, number))
    return points


def check_heading(heading: float | None) -> None:
    if heading is not None and not isfinite(heading):
        hint = "Pass degrees clockwise from north, or NULL for no heading."
        raise SqlError(errors.INVALID_PARAMETER, f"heading must be finite, but is {heading}", hint)


def transform(
    points: Sequence[GivenPoint], postgis: PostGIS, srid: int, subject: str
) -> tuple[list[Location], System]:
    """The points' locations in an SRID, and what it means. Errors call its owner `subject`."""
    systems: dict[int, System] = {}
    # Geometries without an SRID lie in one plane.
    if srid or any(point.srid for point in points):
        owners = {point.srid: str(point.location) for point in points[::-1]}
        for own, owner in (owners | {srid: owners.get(srid, subject)}).items():
            if (system := system_of_srid(postgis, own)) is None:
                hint = "Give it an SRID from spatial_ref_sys, as in ST_SetSRID(geom, 4326)."
                message = f"{owner} has the unknown SRID {own}"
                raise SqlError(errors.INVALID_PARAMETER, message, hint)
            systems[own] = system
    limits = {own: system.limits for own, system in systems.items()}

    def checked(point: GivenPoint) -> Location:
        x, y, z = point.location.position
        most_x, most_y = limits.get(point.srid, (inf, inf))
        if abs(x) > most_x or abs(y) > most_y or not abs(x) + abs(y) < 1e15 or abs(z) > 1e15:
            message = f"{point.location} ({x} {y}) is off the map"
            raise SqlError(errors.INVALID_PARAMETER, message, CHECK_THE_POINT)
        return point.location

    locations = [*map(checked, points)]
    if len(systems) > 1:
        locations = [*map(checked, _transformed(points, postgis, srid))]
    return locations, systems.get(srid, PLANE)


def _transformed(points: Sequence[GivenPoint], postgis: PostGIS, srid: int) -> list[GivenPoint]:
    query = partial(postgis.run, "geometry.transform", points=[p.ewkb for p in points], srid=srid)
    try:
        rows = spi.run_inside("kpaths_internal.read_on_safe_path", query)
    except SqlError as error:
        if not error.is_internal():
            raise
        if half := len(points) // 2:
            # PostGIS does not say which point it fails on.
            parts = points[:half], points[half:]
            return [point for part in parts for point in _transformed(part, postgis, srid)]
        x, y, _ = points[0].location.position
        message = f"{points[0].location} ({x} {y}) is off the map of the SRID {srid}"
        raise SqlError(errors.INVALID_PARAMETER, message, CHECK_THE_POINT, str(error)) from None
    return [
        read_point(point.location.noun, row["point"], point.location.number)
        for point, row in zip(points, rows, strict=True)
    ]
