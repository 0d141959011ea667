cimport cython

from kpaths.kernels.base cimport Array, Count, Index, Vertex, Vertices
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.graph cimport Graph

ctypedef Index Rank
ctypedef Index Link


@cython.final
cdef class Hierarchy:
    cdef Array[Rank] rank, parent, head
    cdef Array[Link] first_up
    cdef Array[Index] depth, head_depth
    cdef Array[Count] mean_ascent

    cdef int contract(self, Graph topology, Vertices order, Budget budget) except -1 nogil
    cdef int measure_depths(self, Budget budget) except -1 nogil
    cdef Link link_between(self, Rank low, Rank high) noexcept nogil
