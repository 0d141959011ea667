from kpaths.kernels.hierarchy.ascent cimport Ascent
from kpaths.kernels.base cimport Arc, Array, Cost, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.hierarchy.hierarchy cimport Hierarchy, Rank
from kpaths.kernels.hierarchy.metric cimport Metric
from kpaths.kernels.search.search cimport Search
from kpaths.kernels.search.target_tree cimport TargetTree


cdef class HierarchyTree(TargetTree):
    cdef Metric metric
    cdef Hierarchy hierarchy
    cdef Ascent ascent
    cdef Array[Cost] known
    cdef Array[Rank] unknown
    cdef Array[Arc] tree_arc, branch
    cdef Search search

    cdef Cost distance(self, Vertex vertex) except -1 nogil
    cdef Arc next_arc(self, Vertex vertex) except -2 nogil
    cdef int compute(self, Rank low) except -1 nogil
    cdef bint descend_greedily(self, Vertex tail) except -1 nogil
    cdef int search_for_tree(self, Vertex tail) except -1 nogil
