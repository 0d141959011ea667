cimport cython
from libc.math cimport INFINITY

from kpaths.kernels.base cimport Cost, Count
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.tour.legs cimport Circuit, Stop


@cython.final
cdef class UsableLegs:
    cdef Circuit circuit
    cdef Budget budget
    cdef readonly Stop stops
    cdef readonly Count steps
    cdef bint finite_only

    cdef inline bint has(self, Stop tail, Stop head) noexcept nogil:
        cdef Cost cost = self.circuit.cost(tail, head)
        return tail != head and (cost < INFINITY if self.finite_only else cost <= INFINITY)

    cdef inline int spend(self, Count steps) except -1 nogil:
        self.steps += steps
        return self.budget.spend(steps)
