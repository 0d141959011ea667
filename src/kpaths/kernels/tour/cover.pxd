cimport cython

from kpaths.kernels.base cimport NONE, Array, Count, Index, Vertex
from kpaths.kernels.tour.dice cimport Dice
from kpaths.kernels.tour.links cimport Link, Links


# How an alternating path came to a vertex: from `parent`, by one link to add and one to remove.
cdef struct Step:
    Vertex parent
    Link added, removed


@cython.final
cdef class Cover:
    cdef Links links
    cdef Dice dice
    cdef Array[Link] pairs
    cdef Array[Step] step
    cdef Array[Vertex] reached
    cdef Link pinned
    cdef bint was_exhaustive

    cdef int add(self, Link link) noexcept nogil
    cdef int remove(self, Link link) noexcept nogil
    cdef int replace(self, Vertex vertex, Link old, Link new) noexcept nogil
    cdef Vertex make_room(self, Vertex vertex) noexcept nogil
    cdef bint augment(self, Vertex start) except -1 nogil
    cdef bint extend(self, Vertex vertex, Vertex start) except -1 nogil
    cdef bint is_on_path(self, Link link, Vertex vertex) except -1 nogil
    cdef int flip(self, Link link, Vertex vertex) except -1 nogil

    cdef inline bint has(self, Link link, Vertex vertex) noexcept nogil:
        return self.pairs[2 * vertex] == link or self.pairs[2 * vertex + 1] == link

    cdef inline Index lacking(self, Vertex vertex) noexcept nogil:
        return (self.pairs[2 * vertex] == NONE) + (self.pairs[2 * vertex + 1] == NONE)
