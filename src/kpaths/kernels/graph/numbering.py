"""Turn the user's 64-bit vertex ids into the numbers 0, 1, 2, ... in ascending order of id."""

import cython
from cython.cimports.kpaths.kernels.base import (
    NONE,
    Array,
    Count,
    Id,
    Ids,
    Vertex,
    Vertices,
)
from cython.cimports.libc.stdint import uint64_t

from kpaths.kernels.budget import Budget

GOLDEN_RATIO = cython.declare(uint64_t, 0x9E3779B97F4A7C15)
DIGIT_BITS = cython.declare(cython.int, 11)


class Numbering:
    """A table from id to vertex: indexed by id where the ids lie close together, else hashed.

    Call `add_all` for every column, then `finish`, then `number`.
    """

    def __init__(self, lowest: Id, highest: Id, mentions: Count, budget: Budget) -> None:
        self.budget = budget
        self.ids = Array[Id]()
        self.lowest = lowest
        self.span = self.offset(highest)
        self.hashed = self.span > cython.cast(uint64_t, 4 * mentions)
        self.shift = 64 - 6
        self.table = Array[Vertex](64 if self.hashed else self.span + 1, NONE)

    def offset(self, id: Id) -> uint64_t:
        return cython.cast(uint64_t, id) - cython.cast(uint64_t, self.lowest)

    def slot_of(self, id: Id) -> Count:
        """Where the table holds this id, or would."""
        if not self.hashed:
            return self.offset(id)
        slot: Count = (self.offset(id) * GOLDEN_RATIO) >> self.shift
        while self.table[slot] != NONE and self.ids[self.table[slot]] != id:
            slot = (slot + 1) & (self.table.size() - 1)
            self.budget.spend(1)
        return slot

    def add_all(self, ids: Ids) -> int:
        for row in range(ids.size()):
            self.add(ids[row])
            self.budget.spend(1)
        return 0

    def add(self, id: Id) -> int:
        slot = self.slot_of(id)
        if not self.hashed:
            self.table[slot] = 0
        elif self.table[slot] == NONE:
            self.table[slot] = self.ids.size()
            self.ids.append(id)
            if 2 * self.ids.size() > self.table.size():
                self.rehash(self.shift - 1)
        return 0

    def rehash(self, shift: cython.int) -> int:
        self.shift = shift
        self.table.resize(cython.cast(Count, 1) << (64 - shift))
        self.table.fill(NONE)
        for vertex in range(self.ids.size()):
            slot = self.slot_of(self.ids[vertex])
            self.table[slot] = vertex
            self.budget.spend(1)
        return 0

    def finish(self) -> int:
        if self.hashed:
            self.sort_ids()
            return self.rehash(self.shift)
        for slot in range(self.table.size()):
            if self.table[slot] != NONE:
                self.table[slot] = self.ids.size()
                self.ids.append(self.lowest + slot)
            self.budget.spend(1)
        return 0

    def sort_ids(self) -> int:
        """A radix sort, which unlike the library's sort can be interrupted."""
        digits: Count = 1 << DIGIT_BITS
        place = Array[Count](digits + 1)
        result = Array[Id](self.ids.size())
        shift: cython.int = 0
        digit: Count
        while shift < 64 and self.span >> shift:
            place.fill(0)
            for index in range(self.ids.size()):
                digit = (self.offset(self.ids[index]) >> shift) % digits
                place[digit + 1] += 1
            for digit in range(digits):
                place[digit + 1] += place[digit]
            for index in range(self.ids.size()):
                digit = (self.offset(self.ids[index]) >> shift) % digits
                result[place[digit]] = self.ids[index]
                place[digit] += 1
                self.budget.spend(1)
            self.ids.swap(result)
            shift += DIGIT_BITS
        return 0

    def number(self, ids: Ids, vertices: Vertices) -> int:
        vertices.resize(ids.size())
        for row in range(ids.size()):
            vertices[row] = self.table[self.slot_of(ids[row])]
            self.budget.spend(1)
        return 0
