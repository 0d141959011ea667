cimport cython

from kpaths.kernels.base cimport Arc, Array, Cost, Id, Index, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.graph cimport Graph
from kpaths.kernels.graph.path cimport Path
from kpaths.kernels.search.guide cimport Guide
from kpaths.kernels.search.queue cimport Queue
from kpaths.kernels.turns.restrictions cimport Prefix, Restrictions


# One direction of an edge. The two ends of a loop are told apart by numbers that no vertex has.
cdef struct Direction:
    Id edge
    Vertex behind
    Vertex ahead


# A path to a state, by its last edge. Without a parent, `arc` is the number of its start.
cdef struct Label:
    Cost cost
    Id edge
    Vertex behind
    Index state
    Index parent
    Arc arc


# A lower bound, from an earlier search, on the cost that remains after coming along one edge.
# Infinity means that the destination cannot be reached from there.
cdef struct Bound:
    Cost remaining
    Id edge
    Vertex behind
    bint is_exact


# A vertex and a prefix. The states of one vertex form a list.
cdef struct State:
    Cost estimate
    Bound bound
    Vertex vertex
    Prefix prefix
    Index best
    Index second
    Index following


# The last part of a path: from a vertex to a destination inside an edge. If the destination is the
# vertex itself, `direction.ahead` is NONE.
cdef struct Approach:
    Vertex vertex
    Cost cost
    Direction direction


# A whole path to the destination: a label, completed by an approach.
cdef struct Finish:
    Cost cost
    Index label
    Index approach
    Prefix prefix


@cython.final
cdef class TurnSearch:
    cdef Graph graph, searched
    cdef Budget budget
    cdef Guide guide
    cdef Restrictions restrictions, automaton
    cdef bint turns_anywhere, turns_at_dead_ends, stops_early
    cdef Array[Index] first_state
    cdef Array[State] states
    cdef Array[Label] labels
    cdef Array[Approach] approaches
    cdef Array[Finish] finishes
    cdef Finish cheapest
    cdef Queue queue

    cdef int record_bounds(self) except -1 nogil
    cdef void raise_bound(self, Index index, bint is_exact) noexcept nogil
    cdef Index state_of(self, Vertex vertex, Prefix prefix) except -2 nogil
    cdef int offer(self, Label label) except -1 nogil
    cdef Vertex expand_next(self) except -2 nogil
    cdef Direction direction_of(self, Graph graph, Vertex tail, Arc arc) noexcept nogil
    cdef Prefix turn(self, Label label, Direction direction) noexcept nogil
    cdef bint is_dead_end(self, Vertex vertex, Direction back) noexcept nogil
    cdef int list_finishes(self) except -1 nogil
    cdef int list_finish(self, Index label, Index approach) except -1 nogil
    cdef int grow_to_destination(self) except -1 nogil
