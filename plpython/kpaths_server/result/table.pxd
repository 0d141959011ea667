cimport cython

from kpaths.kernels.base cimport Array, Cost, Count, Id
from kpaths.kernels.budget cimport Budget


cdef union Cell:
    Id integer
    Cost real


@cython.final
cdef class Table:
    cdef Budget budget
    cdef tuple kinds
    cdef Count width
    cdef Array[Cell] cells

    cdef int reserve(self, Count rows) except -1
    cdef Count next_seq(self) noexcept
    cdef bytes column(self, Count column, Count start, Count stop)

    cdef inline int integer(self, Id value) except -1:
        cdef Cell cell
        cell.integer = value
        self.cells.append(cell)
        return 0

    cdef inline int real(self, Cost value) except -1:
        cdef Cell cell
        cell.real = value
        self.cells.append(cell)
        return 0
