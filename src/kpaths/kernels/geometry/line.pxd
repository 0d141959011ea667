cimport cython

from kpaths.kernels.base cimport Array, Count
from kpaths.kernels.geometry.space cimport Point, Space


@cython.final
cdef class Line:
    cdef readonly Space space
    cdef Array[Point] points
    cdef Array[double] along
    cdef bint has_z, has_m

    cpdef double length(self) except -1
    cpdef Line reversed(self)
    cdef Line blank(self)
    cdef Point point_at(self, double share) except *
    cdef bint starts_far_from(self, Point point, bint is_forward) noexcept


cdef Point mix(Point a, Point b, double share) noexcept
cdef bint coincide(Point a, Point b) noexcept
