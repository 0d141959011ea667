cimport cython

from kpaths.kernels.base cimport Arc, Array, Index, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.connectivity.components cimport Components
from kpaths.kernels.graph.graph cimport Graph


cdef struct Visit:
    Vertex vertex
    Arc next_arc
    Index place


@cython.final
cdef class Tarjan:
    cdef Graph graph
    cdef Budget budget
    cdef Components components
    cdef Array[Visit] trail
    cdef Array[Vertex] pending
    cdef Array[Index] low

    cdef int run(self) except -1 nogil
    cdef int explore(self, Vertex root) except -1 nogil
    cdef int enter(self, Vertex vertex) except -1 nogil
    cdef int close_component(self, Index start) except -1 nogil
