cimport cython

from kpaths.kernels.base cimport Array, Count, Index, Vertex, Vertices
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.graph cimport Graph

ctypedef Index Rank
ctypedef Index Link


# A link, seen from its upper end.
cdef struct Below:
    Rank low
    Link link


@cython.final
cdef class Hierarchy:
    cdef Array[Rank] rank, parent, head
    cdef Array[Link] first_up
    cdef Array[Index] depth, head_depth
    cdef Array[Count] mean_ascent
    cdef Array[Vertex] order
    cdef Array[Index] first_down
    cdef Array[Below] below

    cdef int contract(self, Graph topology, Vertices order, Budget budget) except -1 nogil
    cdef int measure_depths(self, Budget budget) except -1 nogil
    cdef int list_links_down(self, Budget budget) except -1
    cdef Link link_between(self, Rank low, Rank high) noexcept nogil
