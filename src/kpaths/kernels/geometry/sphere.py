"""Arcs of great circles, which are the segments of a geography.

Like PostGIS, this takes degrees of longitude and latitude as angles on a sphere to find where an
arc runs. Lengths are measured on the ellipsoid, by `Space`.

A position on an arc is given as a share of its chord: it is where the ray from the sphere's centre
through that point of the chord meets the surface.
"""

import cython
from cython.cimports.kpaths.kernels.geometry.space import Coordinate
from cython.cimports.kpaths.kernels.geometry.sphere import Horizon, Vector
from cython.cimports.libc.math import M_PI, atan2, cos, fabs, hypot, remainder, sin

DEGREE = cython.declare(cython.double, M_PI / 180)


def vector_of(point: Coordinate) -> Vector:
    """From the centre of a sphere of radius 1."""
    x, y = point.x * DEGREE, point.y * DEGREE
    return Vector(cos(y) * cos(x), cos(y) * sin(x), sin(y))


def horizon_at(point: Coordinate) -> Horizon:
    x, y = point.x * DEGREE, point.y * DEGREE
    east = Vector(-sin(x), cos(x), 0.0)
    north = Vector(-sin(y) * cos(x), -sin(y) * sin(x), cos(y))
    return Horizon(east, north, vector_of(point))


def on_arc(a: Coordinate, b: Coordinate, share: cython.double) -> Coordinate:
    """The position at a share of the way from a to b. Z and M change evenly."""
    place = Coordinate(a.x, a.y, a.z + share * (b.z - a.z), a.m + share * (b.m - a.m))
    if share == 1:
        place.x, place.y = b.x, b.y
    elif share != 0 and (a.x != b.x or a.y != b.y):
        start, end = vector_of(a), vector_of(b)
        x, y = start.x + share * (end.x - start.x), start.y + share * (end.y - start.y)
        place.x = a.x if a.x == b.x else atan2(y, x) / DEGREE
        place.y = atan2(start.z + share * (end.z - start.z), hypot(x, y)) / DEGREE
    return place


def share_at_longitude(a: Coordinate, b: Coordinate, longitude: cython.double) -> cython.double:
    """Where an arc crosses a meridian that lies between its ends."""
    before = fabs(cos(a.y * DEGREE) * sin(remainder(a.x - longitude, 360) * DEGREE))
    after = fabs(cos(b.y * DEGREE) * sin(remainder(b.x - longitude, 360) * DEGREE))
    return before / (before + after) if before else 0.0


def wrapped(longitude: cython.double, centre: cython.double) -> cython.double:
    """The same meridian, as a longitude that is at most 180 degrees from the centre."""
    if fabs(longitude - centre) <= 180:
        return longitude
    return centre + remainder(longitude - centre, 360)
