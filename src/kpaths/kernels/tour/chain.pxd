cimport cython

from kpaths.kernels.base cimport Array, Index
from kpaths.kernels.tour.cycle cimport Cycle
from kpaths.kernels.tour.legs cimport Stop
from kpaths.kernels.tour.weights cimport Weight, Weights


cdef struct Slot:
    Index position
    Weight skew


# The path from `cut` on is reversed or, given a `middle`, its two parts change places. The shifts
# are what that adds to the skews before the middle and from it on.
cdef struct Move:
    Index cut, middle
    Weight gain
    Stop end
    Weight early_shift, late_shift


@cython.final
cdef class Chain:
    cdef Cycle cycle
    cdef Weights weights
    cdef bint mirrored, is_closed
    cdef Index origin
    cdef Stop start, end
    cdef Weight gain, best_rating
    cdef Move best
    cdef Array[Move] moves
    cdef Array[Stop] touched, spare

    cdef bint improve(self, Stop stop, bint mirrored) except -1 nogil
    cdef int offer_reversals(self) noexcept nogil
    cdef int offer_swaps(self) noexcept nogil
    cdef int offer(self, Index cut, Index middle, Weight gain, Stop end) noexcept nogil
    cdef int make(self, Move move) except -1 nogil
    cdef int commit(self) except -1 nogil
    cdef Slot slot_of(self, Stop stop) noexcept nogil
    cdef Stop stop_at(self, Index position) noexcept nogil
    cdef Weight skew_across(self, Stop tail, Stop head) noexcept nogil

    cdef inline Weight weight(self, Stop tail, Stop head) noexcept nogil:
        return self.weights.of(head, tail) if self.mirrored else self.weights.of(tail, head)

    cdef inline bint were_adjacent(self, Stop one, Stop other) noexcept nogil:
        return self.cycle.successor[one] == other or self.cycle.successor[other] == one
