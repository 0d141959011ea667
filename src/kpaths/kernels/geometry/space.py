"""How far apart two points are."""

import cython
from cython.cimports.kpaths.kernels.geometry.space import Point
from cython.cimports.libc.math import M_PI, NAN, asin, cos, isnan, sin, sqrt

#: x, y and z, which is NaN where there is none.
Position = tuple[float, float, float]

# WGS 84, in metres.
RADIUS = cython.declare(cython.double, 6378137.0)
ECCENTRICITY_SQUARED = cython.declare(cython.double, 0.00669437999014)
DEGREE = cython.declare(cython.double, M_PI / 180)


class Space:
    """A plane, measured in its own unit, or longitude and latitude, measured in metres."""

    def __init__(self, srid: int, is_geographic: bool, uses_z: bool) -> None:
        self.srid = srid
        self.is_geographic = is_geographic
        self.uses_z = uses_z

    def x_unit(self, y: cython.double) -> cython.double:
        """The length of a unit of x, at this y."""
        if not self.is_geographic:
            return 1.0
        across = RADIUS / sqrt(1 - ECCENTRICITY_SQUARED * sin(y * DEGREE) ** 2)
        return across * DEGREE * max(cos(y * DEGREE), 1e-6)

    def y_unit(self, y: cython.double) -> cython.double:
        if not self.is_geographic:
            return 1.0
        root = sqrt(1 - ECCENTRICITY_SQUARED * sin(y * DEGREE) ** 2)
        return RADIUS * (1 - ECCENTRICITY_SQUARED) / (root * root * root) * DEGREE

    def distance(self, a: Position, b: Position) -> float:
        return self.between(point_of(a), point_of(b))

    def between(self, a: Point, b: Point) -> cython.double:
        """The haversine formula, with the ellipsoid's curvature between the two points."""
        east, north, up = b.x - a.x, b.y - a.y, self.rise(a, b)
        if not self.is_geographic:
            return sqrt(east * east + north * north + up * up)
        east = sin(east * DEGREE / 2) ** 2 * self.x_unit(a.y) * self.x_unit(b.y)
        north = (sin(north * DEGREE / 2) * self.y_unit((a.y + b.y) / 2)) ** 2
        level = 2 * RADIUS * asin(min(sqrt(east + north) / (RADIUS * DEGREE), 1.0))
        return sqrt(level * level + up * up)

    def rise(self, a: Point, b: Point) -> cython.double:
        return b.z - a.z if self.uses_z and not isnan(b.z - a.z) else 0.0


def point_of(position: Position) -> Point:
    return Point(position[0], position[1], position[2], NAN)
