cimport cython

from kpaths.kernels.base cimport Array, Count, Index, Vertex
from kpaths.kernels.tour.cover cimport Cover
from kpaths.kernels.tour.dice cimport Dice
from kpaths.kernels.tour.links cimport Link, Links


@cython.final
cdef class Merging:
    cdef Cover cover
    cdef Links links
    cdef Dice dice
    cdef readonly bint is_impossible
    cdef Array[Link] kept
    cdef Array[Vertex] members
    cdef Array[Index] first_member
    cdef Array[char] is_listed

    cdef bint complete(self, Count deadline) except -1 nogil
    cdef int move(self) except -1 nogil
    cdef bint exchange(self, Link link) except -1 nogil
    cdef Link spare_link(self, Vertex vertex) except -2 nogil
    cdef int list_cycles(self) except -1 nogil

    cdef inline Index cycles(self) noexcept nogil:
        return self.first_member.size() - 1
