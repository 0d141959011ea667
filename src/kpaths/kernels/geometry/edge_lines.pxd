cimport cython

from kpaths.kernels.base cimport Cost, Id, Ids, Index
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.geometry.ewkb cimport Reader
from kpaths.kernels.geometry.line cimport Line
from kpaths.kernels.geometry.space cimport Space
from kpaths.kernels.graph.graph cimport Graph
from kpaths.kernels.search.leg cimport Leg


@cython.final
cdef class EdgeLines:
    cdef Graph graph
    cdef Space space
    cdef Budget budget
    cdef readonly dict lines

    cdef void prefetch(self, Ids ids) noexcept
    cdef Index row_of(self, Id id, Id source, Id target, Cost cost, Cost reverse_cost) except -2
