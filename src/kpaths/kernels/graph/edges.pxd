cimport cython

from kpaths.kernels.base cimport Array, Cost, Costs, Count, Id, Index, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.numbering cimport Numbering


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
