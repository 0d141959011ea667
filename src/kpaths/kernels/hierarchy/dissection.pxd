cimport cython

from kpaths.kernels.base cimport Array, Count, Index, Indexes, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.hierarchy.cell cimport Cell
from kpaths.kernels.graph.graph cimport Graph
from kpaths.kernels.hierarchy.vertex_cut cimport VertexCut


cdef struct Span:
    Index start
    Index stop


@cython.final
cdef class Dissection:
    cdef Budget budget
    cdef Cell cell
    cdef VertexCut cut
    cdef Array[Vertex] order, best
    cdef Array[Span] pending
    cdef Array[Index] x, y, hops
    cdef Array[Count] line

    cdef int dissect(self, Span span) except -1 nogil
    cdef int split_components(self, Span span) except -1 nogil
    cdef int find_axes(self) except -1 nogil
    cdef int measure_axis(self, Vertex start, Indexes axis) except -1 nogil
    cdef int find_separator(self) except -1 nogil
    cdef int choose_terminals(self, double along_x, double along_y) except -1 nogil
