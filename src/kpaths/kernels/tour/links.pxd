cimport cython

from kpaths.kernels.base cimport Array, Count, Index, Vertex
from kpaths.kernels.tour.legs cimport Stop
from kpaths.kernels.tour.usable cimport UsableLegs

ctypedef Count Link
ctypedef Array[Link]& LinkPairs


cdef enum:
    OPEN, TAKEN, DROPPED


cdef struct Ends:
    Vertex one, other


@cython.final
cdef class Links:
    cdef UsableLegs legs
    cdef bint is_two_way
    cdef Vertex vertices
    cdef Array[Ends] ends
    cdef Array[Count] first
    cdef Array[Link] incident, decided
    cdef Array[char] state
    cdef Array[Index] taken, undecided
    cdef Array[Vertex] path_end, waiting
    cdef Index all_taken
    cdef Vertex culprit

    cdef bint has_only_two_way_legs(self) except -1 nogil
    cdef int add_links(self) except -1 nogil
    cdef int add(self, Vertex one, Vertex other) except -1 nogil
    cdef int sort_by_vertex(self) except -1 nogil
    cdef Link between(self, Vertex one, Vertex other) except -2 nogil
    cdef int take(self, Link link) except -1 nogil
    cdef int drop(self, Link link) except -1 nogil
    cdef int decide(self, Link link, char state) except -1 nogil
    cpdef bint propagate(self) except -1 nogil
    cdef bint settle(self, Vertex vertex) except -1 nogil
    cdef int undo(self, Count kept) except -1 nogil
    cdef list order_of(self, LinkPairs pairs)

    cdef inline Vertex across(self, Link link, Vertex vertex) noexcept nogil:
        return self.ends[link].one ^ self.ends[link].other ^ vertex

    # The vertex at which legs arrive at a stop. They leave from the vertex with the stop's number.
    cdef inline Vertex arrival(self, Stop stop) noexcept nogil:
        return stop if stop and self.is_two_way else self.legs.stops + stop

    cdef inline Count degree(self, Vertex vertex) noexcept nogil:
        return self.first[vertex + 1] - self.first[vertex]
