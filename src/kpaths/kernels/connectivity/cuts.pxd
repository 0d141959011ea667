cimport cython

from kpaths.kernels.base cimport Arc, Array, Index, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.graph cimport Graph
from kpaths.kernels.graph.numbering cimport Numbering


cdef struct Visit:
    Vertex vertex
    Index entered_by
    Arc next_arc
    Index low


@cython.final
cdef class Cuts:
    cdef Graph graph
    cdef Budget budget
    cdef Array[Visit] trail
    cdef Array[Index] depth
    cdef Array[char] is_bridge, is_articulation

    cdef int add_open_rows(self) except -1 nogil
    cdef int explore(self, Vertex root) except -1 nogil
    cdef int enter(self, Vertex vertex, Index row) except -1 nogil
    cdef int reach(self, Index depth) noexcept nogil
