cimport cython

from kpaths.kernels.base cimport Array, Index, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.edges cimport Edges
from kpaths.kernels.graph.graph cimport Graph


cdef inline bint is_open(Edges edges, Index row) noexcept nogil:
    # A deleted row's cost is NaN, which is neither.
    return edges.cost[row] >= 0 or (
        edges.cost[row] < 0 and edges.reverse_cost.size() and edges.reverse_cost[row] >= 0
    )


@cython.final
cdef class Components:
    cdef Edges edges
    cdef Array[Vertex] leader
    cdef Array[Index] size
    cdef readonly Index largest

    cdef Vertex find(self, Vertex vertex) noexcept nogil
    cdef int join_ends(self, Budget budget) except -1 nogil
    cdef int count(self, Budget budget) except -1 nogil
