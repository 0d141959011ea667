cimport cython

from kpaths.kernels.base cimport Array, Index
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.tour.legs cimport Stop
from kpaths.kernels.tour.weights cimport Weight, Weights


@cython.final
cdef class Cycle:
    cdef Weights weights
    cdef Budget budget
    cdef Index size
    cdef Array[Stop] order, successor
    cdef Array[Index] position
    cdef Array[Weight] skew, forward, backward
    cdef Weight length

    cdef int insert(self, Stop stop) except -1 nogil
    cdef int measure(self) except -1 nogil

    # For positions up to one round before the first or after the last.
    cdef inline Index wrap(self, Index position) noexcept nogil:
        if position < 0:
            return position + self.size
        return position - self.size if position >= self.size else position
