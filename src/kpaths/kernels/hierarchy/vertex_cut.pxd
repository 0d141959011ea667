cimport cython

from kpaths.kernels.base cimport Arc, Array, Count, Index, Vertex
from kpaths.kernels.hierarchy.cell cimport Cell


@cython.final
cdef class VertexCut:
    cdef Cell cell
    cdef Array[Vertex] sources, separator, feeder, frontier, trail
    cdef Array[char] is_sink, entered
    cdef Array[Index] level
    cdef Array[Arc] next_arc

    cdef int clear(self) except -1 nogil
    cdef bint find(self, Count largest) except -1 nogil
    cdef bint assign_levels(self) except -1 nogil
    cdef int enter(self, Vertex vertex, Index level) except -1 nogil
    cdef Vertex door(self, Vertex tail, Arc arc) noexcept nogil
    cdef Vertex beyond(self, Vertex vertex) noexcept nogil
    cdef bint augment_from(self, Vertex source) except -1 nogil
