from kpaths.kernels.base cimport Arc, Array, Cost, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.hierarchy.hierarchy_guide cimport HierarchyGuide
from kpaths.kernels.hierarchy.metric cimport Metric
from kpaths.kernels.search.search cimport Search
from kpaths.kernels.search.target_tree cimport TargetTree


cdef class HierarchyTree(TargetTree):
    cdef HierarchyGuide guide
    cdef Array[Arc] tree_arc, branch
    cdef Search search

    cdef Cost distance(self, Vertex vertex) except -1 nogil
    cdef Arc next_arc(self, Vertex vertex) except -2 nogil
    cdef bint descend_greedily(self, Vertex tail) except -1 nogil
    cdef int search_for_tree(self, Vertex tail) except -1 nogil
