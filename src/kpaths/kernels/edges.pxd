cimport cython

from kpaths.kernels.base cimport Array, Cost, Costs, Id, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.numbering cimport Numbering


@cython.final
cdef class Edges:
    cdef readonly object ids, vertex_ids
    cdef Array[Id] id
    cdef Array[Vertex] source, target
    cdef Array[Cost] cost, reverse_cost

    cdef int reject_nan(self, str name, Costs costs, Budget budget) except -1
