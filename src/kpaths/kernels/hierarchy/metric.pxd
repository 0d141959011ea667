cimport cython

from kpaths.kernels.base cimport Arc, Arcs, Array, Cost, Count, Index
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.graph cimport Graph
from kpaths.kernels.hierarchy.hierarchy cimport Hierarchy, Link, Rank

# A link driven one way: upwards it has the link's number, downwards that plus `Metric.down`.
ctypedef Index Shortcut
ctypedef Array[Shortcut]& Shortcuts


# Two shortcuts or, where `first` is NONE, an arc of the graph.
cdef struct Halves:
    Shortcut first
    Shortcut second


@cython.final
cdef class Metric:
    cdef readonly Graph graph
    cdef readonly Hierarchy hierarchy
    cdef Shortcut down
    cdef Array[Cost] cost, total
    cdef Array[Halves] halves

    cdef int place_arcs(self, Budget budget) except -1 nogil
    cdef int close_triangles(self, Budget budget) except -1 nogil
    cdef void offer(self, Shortcut shortcut, Shortcut first, Shortcut second) noexcept nogil
    cdef int unpack(self, Shortcuts stack, Arcs arcs, Budget budget) except -1 nogil
