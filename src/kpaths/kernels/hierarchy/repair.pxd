cimport cython

from kpaths.kernels.base cimport Array, Cost
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.graph cimport Graph
from kpaths.kernels.hierarchy.hierarchy cimport Hierarchy, Link, Rank
from kpaths.kernels.hierarchy.metric cimport Metric, Shortcut
from kpaths.kernels.search.queue cimport Queue

ctypedef unsigned char Flags

cdef enum:
    CLEAN = 0
    CHANGED = 1
    STALE = 2


cdef struct Before:
    Link link
    Cost up
    Cost down


@cython.final
cdef class Repair:
    cdef Metric metric
    cdef Hierarchy hierarchy
    cdef Graph graph
    cdef Budget budget
    cdef Queue queue
    cdef Array[Flags] state, is_queued
    cdef Array[Link] stale_to
    cdef Array[Before] before
    cdef Cost stored_total

    cdef int mark(self, Rank low, Link link, Flags state) except -1 nogil
    cdef int recompute(self, Rank middle) except -1 nogil
    cdef void restart(self, Shortcut shortcut, Rank start, Rank end) noexcept nogil
    cdef int pass_on(self, Rank low) except -1 nogil
    cdef inline int close_triangle(self, Link to_middle, Link to_high, Link across) except -1 nogil
    cdef Flags reoffer(self, Shortcut shortcut, Shortcut first, Shortcut second) noexcept nogil
