from kpaths.kernels.base cimport Cost, Count, Index, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.graph cimport Graph
from kpaths.kernels.search.queue cimport Queue
from kpaths.kernels.search.target_tree cimport TargetTree


cdef class Ranking:
    cdef readonly TargetTree tree
    cdef readonly Index current
    cdef Graph graph
    cdef Budget budget
    cdef Vertex source
    cdef Queue queue
    cdef Cost shortest, loss

    cdef bint find_next(self) except -1 nogil
    cdef Index admit(self, Count index, Count size) except -1 nogil
