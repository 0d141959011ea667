from kpaths.kernels.base cimport Arc, Arcs, Array, Cost, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.graph cimport Graph
from kpaths.kernels.graph.path cimport Path
from kpaths.kernels.search.search cimport Search


cdef class TargetTree:
    cdef Graph graph
    cdef Vertex target
    cdef Budget budget

    cdef Cost distance(self, Vertex vertex) except -1 nogil
    cdef Arc next_arc(self, Vertex vertex) except -2 nogil
    cdef Cost delta(self, Vertex tail, Arc arc) except -1 nogil
    cdef int follow(self, Vertex start, Vertex stop, Arcs arcs) except -1 nogil


cdef class SearchTree(TargetTree):
    cdef Search search

    cdef Cost distance(self, Vertex vertex) except -1 nogil
    cdef Arc next_arc(self, Vertex vertex) except -2 nogil
