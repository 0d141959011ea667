"""Many lines as one run of points."""

import cython
from cython.cimports.kpaths.kernels.base import MAX_INDEX, Array, Index
from cython.cimports.kpaths.kernels.noding.lines import Coordinate, coincide
from cython.cimports.libc.math import fabs, isnan
from cython.cimports.libc.stdint import uint32_t

from kpaths.buffers import Buffer
from kpaths.errors import GraphTooLargeError
from kpaths.kernels.budget import Budget
from kpaths.kernels.geometry.ewkb import Reader


class Lines:
    """A line has two points or more, and no two in a row at one position.

    A segment is known by the number of its first point. `has_z` holds if all points have one.
    """

    def __init__(self, budget: Budget) -> None:
        self.points = Array[Coordinate]()
        self.budget = budget
        self.has_z = True
        self.srids: set[int] = set()

    def add(self, point: Coordinate) -> int:
        """Start a line with a point that `is_first`, or go on with the one begun."""
        if not point.is_first and coincide(self.points.last(), point):
            self.points[self.points.size() - 1].is_cut |= point.is_cut
            return 0
        if self.points.size() == MAX_INDEX // 2:
            raise GraphTooLargeError("the lines have more points than a graph can hold")
        self.points.append(point)
        return self.budget.hold(cython.sizeof(Coordinate))

    def finish_line(self) -> int:
        if self.points.last().is_first:
            self.points.pop()
        else:
            self.points[self.points.size() - 1].is_last = True
        return 0

    def read(self, ewkb: Buffer) -> None:
        """Add rows, each a MultiLineString."""
        reader: Reader = Reader(ewkb)
        row: Index = 0
        parts: uint32_t = 0
        while reader.position < reader.data.size():
            reader.header()
            reader.take(cython.address(parts), cython.sizeof(parts))
            if parts:
                self.srids.add(reader.srid)
            for _ in range(parts):
                self.read_line(reader, row)
            self.budget.spend(8)
            row += 1

    def read_line(self, reader: Reader, row: Index) -> int:
        count: uint32_t = 0
        reader.header()
        reader.take(cython.address(count), cython.sizeof(count))
        for number in range(count):
            given = reader.point()
            self.has_z &= not isnan(given.z)
            self.add(Coordinate(given.x, given.y, given.z, row, number == 0, False, False))
            self.budget.spend(4)
        return self.finish_line() if count else 0

    def first_beyond(self, x: float, y: float) -> tuple[int, float, float] | None:
        """The row and coordinates of a point that is farther from 0 than this, or is NaN."""
        for index in range(self.points.size()):
            point = self.points[index]
            if not (fabs(point.x) <= x and fabs(point.y) <= y):
                return point.row, point.x, point.y
            self.budget.spend(1)
        return None
