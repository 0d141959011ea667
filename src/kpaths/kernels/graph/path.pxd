cimport cython

from kpaths.kernels.base cimport Arc, Array, Cost, Index, Vertex
from kpaths.kernels.graph.graph cimport Graph


@cython.final
cdef class Path:
    cdef readonly Graph graph
    cdef readonly Vertex source
    cdef Array[Arc] arcs

    cpdef Cost cost(self) noexcept

    cdef inline Vertex vertex_at(self, Index position) noexcept nogil:
        return self.graph.head[self.arcs[position - 1]] if position else self.source
