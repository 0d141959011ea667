cimport cython

from kpaths.kernels.base cimport Array, Count, Index
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.tour.chain cimport Chain
from kpaths.kernels.tour.cycle cimport Cycle
from kpaths.kernels.tour.dice cimport Dice
from kpaths.kernels.tour.legs cimport Circuit, Stop
from kpaths.kernels.tour.weights cimport Weights


@cython.final
cdef class TourSearch:
    cdef Cycle cycle
    cdef Chain chain
    cdef Dice dice
    cdef Array[Stop] waiting, kept, best
    cdef Array[char] is_waiting

    cdef int run(self, Count kicks) except -1 nogil
    cdef int descend(self) except -1 nogil
    cdef int kick(self) except -1 nogil
    cdef int wake(self, Stop stop) except -1 nogil


ctypedef Array[Stop]& Stops

cdef void copy(Stops source, Stops target) noexcept nogil
