cimport cython

from kpaths.kernels.base cimport Arc, Array, Cost, Id, Index, Vertex
from kpaths.kernels.graph.graph cimport Graph
from kpaths.kernels.graph.route cimport Route


cdef struct Step:
    Index row
    bint backward
    double start
    double stop
    Cost cost
    Cost toll


@cython.final
cdef class Journey:
    cdef readonly Graph graph
    cdef Array[Step] steps

    cpdef Cost cost(self) noexcept
    cdef Vertex tail_at(self, Index position) noexcept


cdef inline bint runs_backward(Graph graph, Vertex tail, Arc arc) noexcept nogil:
    # A loop has one arc, in its cheaper direction.
    cdef Index row = graph.origin[arc]
    if graph.head[arc] == tail:
        return graph.edges.cost[row] != graph.weight[arc]
    return graph.edges.source[row] != tail
