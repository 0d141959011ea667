"""What the coordinates of a spatial reference system count."""

from math import pi
from typing import NamedTuple

DEGREE = pi / 180


class Units(NamedTuple):
    #: The radians in a unit of longitude and latitude.
    angle: float = DEGREE
    #: The metres in a unit of length. Longitude and latitude are always measured in metres.
    length: float = 1.0
    #: The metres in a unit of Z.
    height: float = 1.0
    #: The ellipsoid of longitude and latitude.
    radius: float = 6378137.0
    flattening: float = 1 / 298.257223563


#: Degrees on WGS 84, and metres.
USUAL_UNITS = Units()
