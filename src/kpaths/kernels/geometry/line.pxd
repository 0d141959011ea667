cimport cython

from kpaths.kernels.base cimport Array, Count
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.geometry.space cimport Point, Space
from kpaths.kernels.geometry.sphere cimport Vector


# Where a segment comes nearest to a point. `gap` grows with the distance, `share` is of the
# segment, and `side` is positive if the point lies to the left.
cdef struct Approach:
    double gap, share, side
    # Of the segment's end.
    Count index


@cython.final
cdef class Line:
    cdef readonly Space space
    cdef Array[Point] points
    cdef Array[double] along
    cdef Array[Vector] vectors
    cdef bint has_z, has_m

    cpdef double length(self) except -1
    cpdef Line reversed(self)
    cdef Line blank(self)
    cdef Line along_arcs(self, Budget budget)
    cdef int draw_arc(self, Point a, Point b, int depth) except -1
    cdef Approach nearest_segment(self, Point point) noexcept
    cdef Approach nearest_arc(self, Point point) except *
    cdef Point within_segment(self, Count index, double share) noexcept
    cdef Point point_at(self, double share) except *
    cdef bint starts_far_from(self, Point point, bint is_forward) noexcept


cdef Approach approach(Vector segment, Vector point, Count index) noexcept
cdef Point mix(Point a, Point b, double share) noexcept
cdef bint coincide(Point a, Point b) noexcept
