cimport cython

from kpaths.kernels.base cimport Arc, Array, Cost, Id, Index, Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.graph cimport Graph
from kpaths.kernels.graph.route cimport Route
from kpaths.kernels.search.guide cimport Guide
from kpaths.kernels.search.queue cimport Queue
from kpaths.kernels.turns.restrictions cimport Match, Restrictions


# One direction of an edge. The two ends of a loop are told apart by numbers that no vertex has.
cdef struct Way:
    Id edge
    Vertex behind
    Vertex ahead


# One way of getting to a state. Without a parent, `arc` is the number of the start.
cdef struct Visit:
    Cost cost
    Id edge
    Vertex behind
    Index state
    Index parent
    Arc arc


# What an earlier search has shown: the least that is still to come after arriving along one way.
# Infinity means that there is no way on.
cdef struct Lesson:
    Cost rest
    Id edge
    Vertex behind
    bint is_exact


# A vertex and a match. The states of one vertex form a list.
cdef struct State:
    Cost estimate
    Lesson lesson
    Vertex vertex
    Match match
    Index best
    Index second
    Index following


# From the vertex along a way to the destination. Where that is the vertex, `way.ahead` is NONE.
cdef struct Approach:
    Vertex vertex
    Cost cost
    Way way


cdef struct Arrival:
    Cost cost
    Index visit
    Index approach
    Match match


@cython.final
cdef class TurnSearch:
    cdef Graph graph, searched
    cdef Budget budget
    cdef Guide guide
    cdef Restrictions restrictions, read
    cdef bint turns_anywhere, turns_at_dead_ends, stops_early
    cdef Array[Index] first_state
    cdef Array[State] states
    cdef Array[Visit] visits
    cdef Array[Approach] approaches
    cdef Array[Arrival] arrivals
    cdef Arrival cheapest
    cdef Queue queue

    cdef int learn(self) except -1 nogil
    cdef void teach(self, Index index, bint is_exact) noexcept nogil
    cdef Index state_of(self, Vertex vertex, Match match) except -2 nogil
    cdef int offer(self, Visit visit) except -1 nogil
    cdef Vertex expand_next(self) except -2 nogil
    cdef Way way_of(self, Graph graph, Vertex tail, Arc arc) noexcept nogil
    cdef Match turn(self, Visit visit, Way way) noexcept nogil
    cdef bint is_dead_end(self, Vertex vertex, Way back) noexcept nogil
    cdef int list_arrivals(self) except -1 nogil
    cdef int list_arrival(self, Index visit, Index approach) except -1 nogil
    cdef int grow_to_destination(self) except -1 nogil
