"""A call's result, handed to PostgreSQL as one array per column.

PL/Python passes every value but a bytea through text. So each column leaves as a bytea that holds
the memory image of an array, and the public function unnests it.
"""

import struct
from collections.abc import Iterator, Sequence

import cython
from cython.cimports.kpaths.kernels.base import MAX_INDEX, Array, Count, Index
from cython.cimports.kpaths_server.result.table import Cell

from kpaths.errors import MemoryLimitError
from kpaths.kernels.budget import Budget

ROWS_PER_CHUNK = 16384
# The number of dimensions, the offset of the data if there are NULLs, the element type, the
# length and the lower bound.
ARRAY_HEADER = struct.Struct("=5i")
ELEMENT_TYPES = {"i": 23, "b": 20, "f": 701}


class Table:
    """`columns` has a letter for each column: "i" for integer, "b" for bigint, "f" for float8."""

    def __init__(self, columns: str, budget: Budget) -> None:
        self.kinds = tuple(columns)
        self.width = len(columns)
        self.budget = budget
        self.cells = Array[Cell]()

    def chunks(self) -> Iterator[list[bytes]]:
        """PL/Python loses the message of an error in a generator, so this does no other work."""
        rows = self.next_seq() - 1
        for start in range(0, rows, ROWS_PER_CHUNK):
            stop = min(start + ROWS_PER_CHUNK, rows)
            yield [self.column(column, start, stop) for column in range(self.width)]

    def column(self, column: Count, start: Count, stop: Count) -> bytes:
        kind = self.kinds[column]
        header = ARRAY_HEADER.pack(1, 0, ELEMENT_TYPES[kind], stop - start, 1)
        if kind == "i":
            narrow = Array[Index](stop - start)
            for row in range(start, stop):
                narrow[row - start] = self.cells[row * self.width + column].integer
            return header + narrow.to_bytes()
        cells = Array[Cell](stop - start)
        for row in range(start, stop):
            cells[row - start] = self.cells[row * self.width + column]
        return header + cells.to_bytes()

    def reserve(self, rows: Count) -> int:
        if self.next_seq() + rows > MAX_INDEX:
            raise MemoryLimitError(f"seq cannot count more than {MAX_INDEX} rows")
        return self.budget.keep(rows * self.width * cython.sizeof(Cell))

    def next_seq(self) -> Count:
        return self.cells.size() // self.width + 1

    def add_row(self, row: Sequence[float]) -> None:
        self.reserve(1)
        self.budget.spend(32)
        for value, kind in zip(row, self.kinds, strict=True):
            if kind == "f":
                self.real(value)
            else:
                self.integer(value)
