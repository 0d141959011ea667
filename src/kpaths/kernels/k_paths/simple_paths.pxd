from kpaths.kernels.base cimport Arc, Arcs, Array, Cost, Count, Index, Vertex
from kpaths.kernels.k_paths.ranking cimport Ranking
from kpaths.kernels.graph.path cimport Path
from kpaths.kernels.search.search cimport Search
from kpaths.kernels.search.target_tree cimport TargetTree


# All loopless paths that share the first `position` arcs of `path` and then take `arc`.
# `loss` is that of these arcs. `effort` is how many vertices the next repair may settle.
cdef struct Deviation:
    Cost loss
    Index path
    Index position
    Arc arc
    Index effort


cdef class SimplePaths(Ranking):
    cdef Array[Deviation] deviations
    cdef Deviation taken
    cdef Array[Arc] arcs, barred
    cdef Array[Count] first_arc, walked_in
    cdef Array[Index] position
    cdef Index marked
    cdef Count round
    cdef Search search
    cdef bint repairing

    cdef bint find_next(self) except -1 nogil
    cdef int queue_deviations(self) except -1 nogil
    cdef int queue_deviation(
        self, Index path, Index position, Vertex tail, Arc arc, Cost loss
    ) except -1 nogil
    cdef bint complete(self, Index index) except -1 nogil
    cdef bint tree_avoids_prefix(self, Vertex vertex, Index position) except -1 nogil
    cdef int record(self, Deviation deviation, Vertex rejoin) except -1 nogil
    cdef int mark(self, Index path) except -1 nogil


cdef inline bint is_among(Arc arc, Arcs arcs) noexcept nogil:
    for index in range(arcs.size()):
        if arcs[index] == arc:
            return True
    return False
