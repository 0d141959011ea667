cimport cython
from libc.math cimport isnan

from kpaths.kernels.base cimport Arc, Arcs, Array, Cost, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.graph cimport Graph
from kpaths.kernels.search.queue cimport Queue
from kpaths.kernels.graph.path cimport Path


cdef struct Label:
    Cost distance
    Vertex parent
    Arc arc


cdef struct Reached:
    Vertex vertex
    Cost cost


@cython.final
cdef class Search:
    cdef Graph graph, searched
    cdef Budget budget
    cdef Array[Label] label
    cdef Array[Vertex] settled
    cdef Queue queue

    cdef void clear(self) noexcept nogil
    cpdef int add_source(self, Vertex source, Cost distance) except -1 nogil
    cdef Vertex settle_next(self) except -2 nogil
    cdef int relax_out_arcs(self, Vertex tail) except -1 nogil
    cdef void prefetch_next(self) noexcept nogil
    cdef Cost distance_to(self, Vertex vertex) except? -1 nogil
    cdef Reached reach(self, object end) except *
    cdef int append_path(self, Vertex vertex, Arcs arcs) except -1 nogil

    cdef inline int offer(self, Vertex head, Cost distance, Vertex tail, Arc arc) except -1 nogil:
        # True for an unreached head, whose distance is NaN, even where the offer is infinite.
        # False for a tie: a zero-cost cycle must not rewrite the tree.
        # An offer of NaN has come over a closed arc.
        if not distance >= self.label[head].distance and not isnan(distance):
            self.label[head] = Label(distance, tail, arc)
            self.queue.push(distance, head)
            # Its arcs will have arrived in the cache when it is settled.
            self.searched.head.prefetch(self.searched.first_out[head])
            self.searched.weight.prefetch(self.searched.first_out[head])
        return 0
