cimport cython

from kpaths.kernels.base cimport Arc, Array, Cost, Id, Index, Vertex
from kpaths.kernels.graph.graph cimport Graph
from kpaths.kernels.graph.path cimport Path


cdef struct Part:
    Index row
    bint backward
    double start
    double stop
    Cost cost
    Cost turn_cost


@cython.final
cdef class Leg:
    cdef readonly Graph graph
    cdef Array[Part] parts

    cpdef Cost cost(self) noexcept
    cdef Vertex tail_at(self, Index position) noexcept


cdef inline bint runs_backward(Graph graph, Vertex tail, Arc arc) noexcept nogil:
    # A loop has one arc, in its cheaper direction.
    cdef Index row = graph.origin[arc]
    if graph.head[arc] == tail:
        return graph.edges.cost[row] != graph.weight[arc]
    return graph.edges.source[row] != tail
