"""A line of straight segments.

PostGIS locates and cuts in the units of the coordinates, and without Z. A cost is shared out by
true length, so that is done here.
"""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython.cimports.kpaths.kernels.base import Array
from cython.cimports.kpaths.kernels.geometry.space import Point, point_of
from cython.cimports.libc.math import INFINITY, M_PI, atan2, fabs, isnan

from kpaths.kernels.geometry.space import Position, Space

# Shares that differ by less are one place.
ROUNDING = cython.declare(cython.double, 1e-12)


class Line:
    """At least two points. A place on it is the share of its length that lies before."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.points = Array[Point]()
        # The length up to each point, once it has been asked for.
        self.along = Array[cython.double]()
        self.has_z = self.has_m = False

    def blank(self) -> Line:
        line: Line = Line.__new__(Line)
        line.space, line.has_z, line.has_m = self.space, self.has_z, self.has_m
        return line

    @property
    def start(self) -> Position:
        return self.points[0].x, self.points[0].y, self.points[0].z

    @property
    def end(self) -> Position:
        return self.points.last().x, self.points.last().y, self.points.last().z

    def length(self) -> cython.double:
        if not self.along.size():
            self.along.append(0.0)
            for index in range(1, self.points.size()):
                step = self.space.between(self.points[index - 1], self.points[index])
                self.along.append(self.along.last() + step)
        return self.along.last()

    def reversed(self) -> Line:
        line = self.blank()
        line.points.resize(self.points.size())
        for index in range(self.points.size()):
            line.points[index] = self.points[self.points.size() - 1 - index]
        return line

    def nearest(self, position: Position) -> tuple[float, float, float]:
        """The distance to the nearest place, that place, and a number that is positive if the
        position lies to the left and negative if to the right.
        """
        point = point_of(position)
        x_unit, y_unit = self.space.x_unit(point.y), self.space.y_unit(point.y)
        least: cython.double = INFINITY
        best_share: cython.double = 0.0
        side: cython.double = 0.0
        best: cython.Py_ssize_t = 1
        for index in range(1, self.points.size()):
            a, b = self.points[index - 1], self.points[index]
            # The segment and the point, as seen from the segment's start.
            x, y, z = (b.x - a.x) * x_unit, (b.y - a.y) * y_unit, self.space.rise(a, b)
            u, v, w = (point.x - a.x) * x_unit, (point.y - a.y) * y_unit, self.space.rise(a, point)
            if isnan(point.z):
                z = 0.0
            square = x * x + y * y + z * z
            share: cython.double = (x * u + y * v + z * w) / square if square else 0.0
            share = min(max(share, 0.0), 1.0)
            gap = (u - share * x) ** 2 + (v - share * y) ** 2 + (w - share * z) ** 2
            if gap < least:
                least, best, best_share, side = gap, index, share, x * v - y * u
        place = mix(self.points[best - 1], self.points[best], best_share)
        length = self.length()
        before = self.along[best - 1] + best_share * (self.along[best] - self.along[best - 1])
        return self.space.between(point, place), min(before / length, 1.0) if length else 0.0, side

    def point_at(self, share: cython.double) -> Point:
        length = self.length()
        if share >= 1 or not length:
            return self.points.last() if share >= 1 else self.points[0]
        index = self.along.bisect(0, self.along.size() - 1, (share - ROUNDING) * length)
        if index == 0 or self.along[index] <= (share + ROUNDING) * length:
            return self.points[index]
        before, after = self.along[index - 1], self.along[index]
        within = (share * length - before) / (after - before)
        return mix(self.points[index - 1], self.points[index], within)

    def part(self, start: cython.double, stop: cython.double) -> Line:
        """From one place to another, which may lie before it."""
        low, high, length = min(start, stop), max(start, stop), self.length()
        line = self.blank()
        line.points.append(self.point_at(low))
        for index in range(1, self.points.size() - 1):
            if (low + ROUNDING) * length < self.along[index] < (high - ROUNDING) * length:
                line.points.append(self.points[index])
        line.points.append(self.point_at(high))
        if start > stop:
            line.points.reverse(0)
        return line

    def bearing(self, start: cython.double, stop: cython.double) -> float | None:
        """Degrees from north of one place, as seen from another. None if they are one on a map."""
        a, b = self.point_at(start), self.point_at(stop)
        east, north = (b.x - a.x) * self.space.x_unit(a.y), (b.y - a.y) * self.space.y_unit(a.y)
        return atan2(east, north) * 180 / M_PI if east or north else None

    def starts_far_from(self, point: Point, is_forward: cython.bint) -> cython.bint:
        """Whether the end that should come last is clearly the one at the point."""
        first, last = self.points[0], self.points.last()
        if not is_forward:
            first, last = last, first
        if coincide(point, first):
            return False
        if coincide(point, last):
            return True
        return 4 * self.space.between(point, last) < self.space.between(point, first)


def join(start: Line, lines: Sequence[Line]) -> Line:
    """One line from the end of `start` on. Of no lines, it has no length."""
    whole = start.blank()
    whole.points.append(start.points.last())
    line: Line
    for line in lines:
        whole.has_z |= line.has_z
        whole.has_m |= line.has_m
        for index in range(line.points.size()):
            if index or not coincide(whole.points.last(), line.points[0]):
                whole.points.append(line.points[index])
    if whole.points.size() == 1:
        whole.points.append(start.points.last())
    return whole


def mix(a: Point, b: Point, share: cython.double) -> Point:
    x, y = a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)
    return Point(x, y, a.z + share * (b.z - a.z), a.m + share * (b.m - a.m))


def coincide(a: Point, b: Point) -> cython.bint:
    slack = ROUNDING * (fabs(a.x) + fabs(a.y))
    return fabs(a.x - b.x) + fabs(a.y - b.y) <= slack and not fabs(a.z - b.z) > 1e-9
