cimport cython

from kpaths.kernels.base cimport Arc, Cost, Index, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.edges cimport Edges, Weights
from kpaths.kernels.graph.graph cimport Graph


@cython.final
cdef class Builder:
    cdef Edges edges
    cdef Graph graph
    cdef Budget budget
    cdef bint directed, weighted, keeps_closed

    cdef Weights arcs_of(self, Index row) noexcept nogil
    cdef int add_arcs(self) except -1 nogil
    cdef bint ids_ascend(self) noexcept nogil
    cdef bint may_have_parallel_arcs(self, Arc start, Arc stop) noexcept nogil
    cdef int close_repeats(self, Arc start, Arc stop) except -1 nogil
    cdef int keep_cheapest_arc_of_each_id(self) except -1 nogil
