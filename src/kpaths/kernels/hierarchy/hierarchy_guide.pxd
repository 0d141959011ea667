from kpaths.kernels.base cimport Array, Cost, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.hierarchy.ascent cimport Ascent
from kpaths.kernels.hierarchy.hierarchy cimport Hierarchy, Rank
from kpaths.kernels.hierarchy.metric cimport Metric
from kpaths.kernels.search.guide cimport Guide


cdef class HierarchyGuide(Guide):
    cdef Metric metric
    cdef Hierarchy hierarchy
    cdef Budget budget
    cdef Cost beyond
    cdef Array[Cost] known
    cdef Array[Rank] computed, unknown

    cdef Cost distance(self, Vertex vertex) except -1 nogil
    cdef int compute(self, Rank low, Cost least) except -1 nogil
