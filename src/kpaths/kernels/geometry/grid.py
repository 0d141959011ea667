"""A raster on which an area is drawn, and whose outline is traced by marching squares."""

from __future__ import annotations

from collections.abc import Iterable

import cython
from cython.cimports.kpaths.kernels.base import Array, Count, Index, Indexes
from cython.cimports.kpaths.kernels.geometry.grid import Squares
from cython.cimports.kpaths.kernels.geometry.space import Coordinate
from cython.cimports.libc.math import NAN, ceil, fabs, floor
from cython.cimports.libc.stdint import int32_t, uint8_t

from kpaths.kernels.budget import Budget
from kpaths.kernels.geometry.line import Line
from kpaths.kernels.geometry.space import Position, Space

#: West, south, east and north.
Box = tuple[float, float, float, float]

# What a node can be marked as.
COVERED = cython.declare(uint8_t, 1)
AVOIDED = cython.declare(uint8_t, 2)
OPEN_COUNTRY = cython.declare(uint8_t, 4)
WANTED = cython.declare(uint8_t, 8)
INSIDE = cython.declare(uint8_t, 16)
GATHERED = cython.declare(uint8_t, 32)
TRACED = cython.declare(uint8_t, 64)
# Farther, in steps, than any grid is wide.
FAR = cython.declare(int32_t, 1 << 14)


class Grid:
    """Nodes at all multiples of two steps within a box. The outermost are never inside.

    If the steps have few binary digits, all arithmetic on an outline is exact. So where the nodes
    inside one area are among those inside another, their outlines nest to the last bit.
    """

    def __init__(self, box: Box, x_step: float, y_step: float, budget: Budget) -> None:
        self.x_step, self.y_step, self.budget = x_step, y_step, budget
        self.west, self.south = floor(box[0] / x_step) - 4, floor(box[1] / y_step) - 4
        self.width = int(box[2] / x_step - self.west) + 6
        self.height = int(box[3] / y_step - self.south) + 6
        budget.hold(13 * self.width * self.height)
        self.marks = Array[uint8_t](self.width * self.height, 0)

    def cover(self, lines: Iterable[Line]) -> None:
        """These will lie inside."""
        for line in lines:
            self.mark_line(line, COVERED)

    def avoid(self, lines: Iterable[Line]) -> None:
        """These will lie outside, as far as that can be."""
        for line in lines:
            self.mark_line(line, AVOIDED)

    def include(self, other: Grid) -> None:
        """Another grid's area will lie inside."""
        reach: cython.double = 0.0 if other.y_step == self.y_step else 1.0
        scale = other.y_step / self.y_step
        for row in range(other.height):
            self.budget.spend(other.width)
            for column in range(other.width):
                if other.marks[row * other.width + column] & INSIDE:
                    x = (other.west + column) * scale - self.west
                    y = (other.south + row) * scale - self.south
                    gap = reach * scale
                    self.mark_box(x - gap, y - gap, x + gap, y + gap, WANTED)

    def mark_box(
        self,
        west: cython.double,
        south: cython.double,
        east: cython.double,
        north: cython.double,
        mark: uint8_t,
    ) -> int:
        """Mark the corners of all cells that a box touches. It is given in steps."""
        first = cython.cast(Count, min(max(floor(west), 1), self.width))
        last = cython.cast(Count, max(min(ceil(east), self.width - 2), 0))
        bottom = cython.cast(Count, min(max(floor(south), 1), self.height))
        top = cython.cast(Count, max(min(ceil(north), self.height - 2), 0))
        for row in range(bottom, top + 1):
            for column in range(first, last + 1):
                self.marks[row * self.width + column] |= mark
        return self.budget.spend(4)

    def mark_line(self, line: Line, mark: uint8_t) -> int:
        for index in range(1, line.points.size()):
            a, b = line.points[index - 1], line.points[index]
            x, y = a.x / self.x_step - self.west, a.y / self.y_step - self.south
            east, north = (b.x - a.x) / self.x_step, (b.y - a.y) / self.y_step
            # Only the part of a long segment that is near the grid takes time.
            start: cython.double = 0.0
            stop: cython.double = 1.0
            if fabs(east) + fabs(north) > FAR:
                middle = -(x * east + y * north) / (east * east + north * north)
                half = FAR / (fabs(east) + fabs(north))
                start, stop = max(middle - half, 0.0), min(middle + half, 1.0)
            x, y = x + start * east, y + start * north
            east, north = east * max(stop - start, 0.0), north * max(stop - start, 0.0)
            pieces = cython.cast(Count, max(fabs(east), fabs(north))) + 1
            east, north = east / pieces, north / pieces
            for _ in range(pieces):
                u, v = x + east, y + north
                self.mark_box(min(x, u), min(y, v), max(x, u), max(y, v), mark)
                x, y = u, v
        return 0

    def fill(self, radius: cython.double, margin: cython.double) -> None:
        """Settle what is inside: all that a disc of the radius cannot get to without coming within
        the margin of a covered line, and that is nearer to such a line than to an avoided one.
        """
        to_covered, to_other = Array[int32_t](), Array[int32_t]()
        self.measure(COVERED, to_covered)
        for node in range(self.marks.size()):
            if to_covered[node] > radius * radius:
                self.marks[node] |= OPEN_COUNTRY
        for column in range(self.width):
            self.marks[column] = self.marks[self.marks.size() - 1 - column] = OPEN_COUNTRY
        for row in range(self.height):
            self.marks[row * self.width] = self.marks[(row + 1) * self.width - 1] = OPEN_COUNTRY
        self.measure(AVOIDED, to_other)
        for node in range(self.marks.size()):
            if to_covered[node] >= to_other[node]:
                to_covered[node] = -1
        self.measure(OPEN_COUNTRY, to_other)
        for node in range(self.marks.size()):
            is_enclosed: cython.bint = to_other[node] > (radius - margin) ** 2
            if self.marks[node] & COVERED or (is_enclosed and to_covered[node] >= 0):
                self.marks[node] |= WANTED
        # Specks that hold no line are left out.
        nodes = Array[Index]()
        for node in range(self.marks.size()):
            if self.marks[node] & (COVERED | INSIDE) == COVERED:
                self.flood(node, WANTED, INSIDE, nodes)

    def measure(self, mark: uint8_t, squares: Squares) -> int:
        """The squared distance from each node to one with the mark, by Meijster's algorithm."""
        width = self.width
        squares.resize(self.marks.size())
        for node in range(self.marks.size()):
            below = min(squares[node - width] + 1, FAR) if node >= width else FAR
            squares[node] = 0 if self.marks[node] & mark else below
        for node in range(self.marks.size() - width - 1, -1, -1):
            squares[node] = min(squares[node], squares[node + width] + 1)
        # Each column offers a row a parabola. Their lower envelope is kept as a stack.
        lift, columns, starts = Array[int32_t](width), Array[int32_t](), Array[int32_t]()
        x: int32_t
        for row in range(self.height):
            self.budget.spend(4 * width)
            for x in range(width):
                lift[x] = squares[row * width + x] * squares[row * width + x] + x * x
                start: int32_t = 0
                while columns.size():
                    other = columns.last()
                    if lift[x] - lift[other] >= 2 * (x - other) * starts.last():
                        start = (lift[x] - lift[other]) // (2 * (x - other)) + 1
                        break
                    columns.pop()
                    starts.pop()
                if start < width:
                    columns.append(x)
                    starts.append(start)
            for x in range(width - 1, -1, -1):
                squares[row * width + x] = lift[columns.last()] + x * (x - 2 * columns.last())
                if x == starts.last():
                    columns.pop()
                    starts.pop()
        return 0

    def flood(self, seed: Count, over: uint8_t, mark: uint8_t, nodes: Indexes) -> int:
        """Spread a mark from the seed, over the nodes that have another. `nodes` gets those."""
        nodes.clear()
        nodes.append(seed)
        self.marks[seed] |= mark
        done: Count = 0
        while done < nodes.size():
            for direction in range(4):
                node = nodes[done] + step(direction, self.width)
                if self.marks[node] & (over | mark) == over:
                    self.marks[node] |= mark
                    nodes.append(node)
            done += 1
            self.budget.spend(1)
        return 0

    def count_inside(self, positions: Iterable[Position]) -> int:
        """How many of the positions may lie inside the outline."""
        count = 0
        for position in positions:
            x: cython.double = position[0] / self.x_step - self.west
            y: cython.double = position[1] / self.y_step - self.south
            if 0 <= x < self.width - 1 and 0 <= y < self.height - 1:
                node = cython.cast(Count, y) * self.width + cython.cast(Count, x)
                corners = self.marks[node] | self.marks[node + 1] | self.marks[node + self.width]
                count += (corners | self.marks[node + self.width + 1]) & INSIDE != 0
            self.budget.spend(8)
        return count

    def polygons(self, space: Space) -> list[list[Line]]:
        """Each connected part's outer ring, then its holes. No two rings touch."""
        found = []
        nodes = Array[Index]()
        for seed in range(self.marks.size()):
            if self.marks[seed] & (INSIDE | GATHERED) == INSIDE:
                # The seed is in the part's lowest row, so the ring beneath it is the outer one.
                self.flood(seed, INSIDE, GATHERED, nodes)
                rings = []
                for index in range(nodes.size()):
                    node = nodes[index]
                    if not (self.marks[node] & TRACED or self.marks[node - self.width] & INSIDE):
                        rings.append(self.ring(node, space))
                found.append(rings)
        return found

    def ring(self, start: Count, space: Space) -> Line:
        """Walk from beneath a node, midway between the inside, to the left, and the outside."""
        ring: Line = Line(space)
        node: Count = start
        outward: cython.int = 0
        previous_turn: cython.int = 0
        while True:
            if outward == 0:
                self.marks[node] |= TRACED
            outside = node + step(outward, self.width)
            x = self.west + (node % self.width + outside % self.width) / 2.0
            y = self.south + (node // self.width + outside // self.width) / 2.0
            ahead = step((outward + 1) % 4, self.width)
            turn: cython.int = 0
            if not self.marks[node + ahead] & INSIDE:
                turn = 1
            elif self.marks[outside + ahead] & INSIDE:
                node, turn = outside + ahead, -1
            else:
                node += ahead
            # Two opposite turns make one diagonal, as two straight steps make one line.
            if not ring.points.size() or turn != -previous_turn:
                ring.points.append(Coordinate(x * self.x_step, y * self.y_step, NAN, NAN))
            outward, previous_turn = (outward + turn + 4) % 4, turn
            self.budget.spend(4)
            if node == start and outward == 0:
                ring.points.append(ring.points[0])
                return ring


def step(direction: cython.int, width: Count) -> Count:
    """From a node to its neighbour to the south, east, north or west."""
    if direction % 2:
        return 2 - direction
    return (direction - 1) * width


def bounds(lines: Iterable[Line]) -> Box:
    west = south = cython.cast(cython.double, float("inf"))
    east = north = -west
    line: Line
    for line in lines:
        for index in range(line.points.size()):
            point = line.points[index]
            west, east = min(west, point.x), max(east, point.x)
            south, north = min(south, point.y), max(north, point.y)
    return west, south, east, north
