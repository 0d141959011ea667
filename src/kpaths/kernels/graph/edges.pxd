cimport cython

from kpaths.kernels.base cimport Array, Cost, Costs, Count, Id, Index, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.numbering cimport Numbering


# From source to target and back. There is an arc only where the weight is 0 or more.
cdef struct Weights:
    Cost forward
    Cost backward


@cython.final
cdef class Edges:
    cdef readonly object ids, vertex_ids
    cdef Array[Id] id
    cdef Array[Vertex] source, target
    cdef Array[Cost] cost, reverse_cost
    cdef Array[Index] first_row, next_row

    cdef int reject_nan(self, str name, Costs costs, Budget budget) except -1
    cdef int hash_ids(self, Budget budget) except -1
    cdef Count slot_of(self, Id id) noexcept nogil

    cdef inline Weights weights_of(self, Index row, bint directed) noexcept nogil:
        cdef Cost forward = self.cost[row]
        cdef Cost backward = self.reverse_cost[row] if self.reverse_cost.size() else -1.0
        cdef bint is_loop = self.source[row] == self.target[row]
        if is_loop or not directed:
            # Both costs give the same arcs, so only the cheaper counts.
            if forward < 0 or 0 <= backward < forward:
                forward = backward
            backward = -1.0 if is_loop else forward
        return Weights(forward, backward)
