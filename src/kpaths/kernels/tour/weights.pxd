cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from kpaths.kernels.base cimport Array, Cost, Count, Index
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.tour.legs cimport Circuit, Stop

ctypedef int64_t Weight


cdef struct Neighbour:
    Stop stop
    Weight weight


@cython.final
cdef class Weights:
    cdef Circuit circuit
    cdef Cost ceiling
    cdef Weight dearest, last_resort, no_way
    cdef Index width
    cdef Array[Weight] table
    cdef Array[Neighbour] neighbours

    cdef int find_neighbours(self, Budget budget) except -1 nogil
    cdef int offer(self, Count start, Stop stop, Weight weight) noexcept nogil

    cdef inline Weight rounded(self, Cost cost) noexcept nogil:
        if cost < self.ceiling:
            return <Weight>(cost / self.ceiling * self.dearest)
        if cost < INFINITY:
            return self.dearest
        return self.last_resort if cost == INFINITY else self.no_way

    cdef inline Weight of(self, Stop tail, Stop head) noexcept nogil:
        if self.table.size():
            return self.table[tail * self.circuit.size() + head]
        return self.rounded(self.circuit.cost(tail, head))

    # Where the neighbours that a stop leads to start, or those that lead to it.
    cdef inline Count first_neighbour(self, Stop stop, bint inbound) noexcept nogil:
        return (2 * <Count>stop + inbound) * self.width
