cimport cython

from kpaths.kernels.base cimport Array, Count, Vertex
from kpaths.kernels.tour.cover cimport Cover
from kpaths.kernels.tour.links cimport Link, Links


@cython.final
cdef class Backtracking:
    cdef Cover cover
    cdef Links links
    cdef readonly bint is_impossible
    cdef Array[Count] guesses, failures

    cdef bint search(self, Count deadline) except -1 nogil
    cdef Vertex tightest_vertex(self) except -1 nogil
    cdef Link guess_at(self, Vertex vertex) except -1 nogil
    cdef list taken_order(self)
