cimport cython

from kpaths.kernels.base cimport Arc, Array, Index, Indexes, Vertex, Vertices
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.graph cimport Graph


@cython.final
cdef class Cell:
    cdef Graph graph
    cdef Budget budget
    cdef Array[Vertex] member, local, neighbour, frontier
    cdef Array[Arc] first

    cdef int load(self, Vertices order, Index start, Index stop) except -1 nogil
    cdef Vertex flood(self, Vertex source, Indexes hops) except -1 nogil
    cdef Vertex hops_from(self, Vertex source, Indexes hops) except -1 nogil

    cdef inline Vertex size(self) noexcept nogil:
        return self.member.size()
