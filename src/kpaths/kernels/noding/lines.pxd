cimport cython

from kpaths.kernels.base cimport Array, Index
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.geometry.ewkb cimport Reader


cdef struct Coordinate:
    double x, y, z
    # The row that its line came from.
    Index row
    bint is_first, is_last, is_cut


@cython.final
cdef class Lines:
    cdef Array[Coordinate] points
    cdef Budget budget
    cdef readonly bint has_z
    cdef readonly set srids

    cdef int add(self, Coordinate point) except -1
    cdef int finish_line(self) noexcept
    cdef int read_line(self, Reader reader, Index row) except -1


cdef inline bint coincide(Coordinate one, Coordinate other) noexcept:
    return one.x == other.x and one.y == other.y
