"""Read the definition of a spatial reference system, as far as it bears on measuring."""

import re
from collections.abc import Iterator
from functools import lru_cache
from math import inf, isclose, pi
from typing import NamedTuple

from kpaths.kernels.geometry.units import DEGREE, USUAL_UNITS, Units

# The keywords of well-known text, in its versions 1 and 2.
GEOGRAPHIC = {"GEOGCS", "GEOGCRS", "GEOGRAPHICCRS"}
# These are geographic if their coordinates are "ellipsoidal", and otherwise geocentric.
GEODETIC = {"GEODCRS", "GEODETICCRS"}
FLAT = {"PROJCS", "PROJCRS", "PROJECTEDCRS", "DERIVEDPROJCRS", "GEOCCS"}
FLAT |= {"LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"}
VERTICAL = {"VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"}
UNIT = {"UNIT", "ANGLEUNIT", "LENGTHUNIT"}
# A bound system also holds the one that it converts to, whose units are of no account here.
UNUSED = {"TARGETCRS"}

PROJ_GEOGRAPHIC = {"longlat", "latlong", "lonlat", "latlon"}
PROJ_METRES = {"km": 1000, "m": 1, "dm": 0.1, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
PROJ_METRES |= {"us-ft": 1200 / 3937, "yd": 0.9144, "us-yd": 3600 / 3937, "mi": 1609.344}
PROJ_METRES |= {"us-mi": 6336000 / 3937, "kmi": 1852, "in": 0.0254, "link": 0.201168, "ch": 20.1168}
PROJ_METRES |= {"ind-yd": 0.91439523, "ind-ft": 0.30479841, "us-ch": 79200 / 3937, "fath": 1.8288}


class System(NamedTuple):
    #: Whether x and y are longitude and latitude.
    is_geographic: bool
    units: Units = USUAL_UNITS

    @property
    def limits(self) -> tuple[float, float]:
        """The largest x and y. Longitudes may run from 0 to a whole turn."""
        quarter_turn = round(pi / 2 / self.units.angle, 9) if self.is_geographic else inf
        return 4 * quarter_turn, quarter_turn

    def in_degrees(self) -> "System":
        """How PostGIS reads the coordinates of a geography, whatever its SRID says."""
        return System(True, self.units._replace(angle=DEGREE))


PLANE = System(False)


class Node(NamedTuple):
    """Such as UNIT["grad", 0.0157, AUTHORITY["EPSG", "9105"]]."""

    keyword: str
    values: list[str]
    children: list["Node"]

    def search(self, keywords: set[str]) -> Iterator["Node"]:
        """At any depth, in the order of the text."""
        for child in self.children:
            if child.keyword in keywords:
                yield child
            elif child.keyword not in UNUSED:
                yield from child.search(keywords)

    def unit_sizes(self) -> list[float]:
        """In radians or metres: the unit of each axis or, if they have none, the node's own."""
        axes = [child for child in self.children if child.keyword == "AXIS"]
        units = [unit for axis in axes for unit in axis.search(UNIT)]
        units = units or [child for child in self.children if child.keyword in UNIT]
        return [_positive(unit.values[1]) for unit in units]


@lru_cache(maxsize=32)
def system_of_wkt(text: str) -> System | None:
    """None if the text is not the well-known text of a system with x and y."""
    try:
        return _system_of_tree(_parse(text))
    except (IndexError, ValueError, RecursionError):
        return None


@lru_cache(maxsize=32)
def system_of_proj(text: str) -> System | None:
    """None if the text is not a PROJ string that names a projection."""
    options = dict(re.findall(r"(\w+)\s*=\s*(\S+)", text))
    if "proj" not in options:
        return None

    def metres(factor: str, name: str, default: float) -> float:
        if factor not in options:
            return PROJ_METRES.get(options.get(name, ""), default)
        numerator, _, denominator = options[factor].partition("/")
        return _positive(numerator) / _positive(denominator or "1")

    try:
        # A map with a rotated pole names its kind of coordinates in o_proj.
        if options.get("o_proj", options["proj"]) not in PROJ_GEOGRAPHIC:
            length = metres("to_meter", "units", 1.0)
            return System(False, Units(length=length, height=metres("vto_meter", "vunits", length)))
        units = Units(height=metres("vto_meter", "vunits", 1.0))
        # An ellipsoid that is only named is one of the Earth's, and within 0.02% of WGS 84.
        if size := options.get("R", options.get("a")):
            radius = _positive(size)
            flattening = float(options.get("f", 1 - float(options.get("b", radius)) / radius))
            if "rf" in options:
                flattening = 1 / _positive(options["rf"])
            units = units._replace(radius=radius, flattening=flattening)
        return System(True, units)
    except ValueError:
        return None


def _parse(text: str) -> Node:
    """A nameless node that holds the text's."""
    open_nodes = [Node("", [], [])]
    for keyword, word in re.findall(r'(\w+)\s*[\[(]|("(?:[^"]|"")*"|[\])]|[^\s,\[\]()]+)', text):
        if keyword:
            node = Node(keyword.upper(), [], [])
            open_nodes[-1].children.append(node)
            open_nodes.append(node)
        elif word in ("]", ")"):
            open_nodes.pop()
        else:
            open_nodes[-1].values.append(word)
    (root,) = open_nodes
    return root


def _system_of_tree(root: Node) -> System:
    horizontal, *_ = root.search(GEOGRAPHIC | GEODETIC | FLAT)
    size, *other_sizes = horizontal.unit_sizes()
    heights = [size for node in root.search(VERTICAL) for size in node.unit_sizes()]
    heights += other_sizes[1:]
    is_ellipsoidal = any(cs.values[0].lower() == "ellipsoidal" for cs in horizontal.search({"CS"}))
    if horizontal.keyword not in GEOGRAPHIC and not is_ellipsoidal:
        return System(False, Units(length=size, height=heights[0] if heights else size))

    ellipsoid, *_ = horizontal.search({"SPHEROID", "ELLIPSOID"})
    radius = _positive(ellipsoid.values[1]) * (ellipsoid.unit_sizes() or [1.0])[0]
    inverse_flattening = float(ellipsoid.values[2])
    units = Units(
        # Definitions round a degree or a grad to more or fewer digits.
        angle=next(
            (each for each in (DEGREE, pi / 200) if isclose(size, each, rel_tol=1e-6)), size
        ),
        height=heights[0] if heights else 1.0,
        radius=radius,
        flattening=1 / inverse_flattening if inverse_flattening else 0.0,
    )
    return System(True, units)


def _positive(text: str) -> float:
    if not 0 < (number := float(text)) < inf:
        raise ValueError(f"{text} is not a positive number")
    return number
