cimport cython

from kpaths.kernels.base cimport Arc, Array, Cost, Index, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.hierarchy.hierarchy cimport Hierarchy, Rank
from kpaths.kernels.hierarchy.metric cimport Metric, Shortcut, Shortcuts
from kpaths.kernels.graph.path cimport Path


@cython.final
cdef class Ascent:
    cdef Metric metric
    cdef Budget budget
    cdef Vertex vertex
    cdef dict seed_at
    cdef Shortcut direction
    cdef Array[Rank] ancestor
    cdef Array[Cost] distance

    cdef int climb(self) except -1 nogil
    cdef Index summit_with(self, Ascent other) noexcept nogil
    cdef Cost cost_to(self, Ascent target) noexcept
    cdef Index append_descent(self, Index depth, Shortcuts shortcuts) except -1 nogil


@cython.final
cdef class Ascents:
    cdef list members
    cdef Budget budget
    cdef readonly bint is_complete


cdef Index depth_of(Metric metric, Vertex vertex) noexcept
cdef bint is_ancestor(Metric metric, Vertex high, Vertex low) noexcept
cdef int erase_loops(Path path) except -1
