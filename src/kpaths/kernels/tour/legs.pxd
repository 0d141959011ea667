cimport cython
from libc.math cimport sqrt

from kpaths.kernels.base cimport Array, Cost, Count, Index
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.edges cimport Edges

ctypedef Index Stop


@cython.final
cdef class LegCosts:
    cdef readonly Stop stops
    cdef Array[Cost] matrix, x, y

    cdef inline Cost between(self, Stop tail, Stop head) noexcept nogil:
        if self.matrix.size():
            return self.matrix[<Count>tail * self.stops + head]
        cdef Cost dx = self.x[tail] - self.x[head], dy = self.y[tail] - self.y[head]
        return sqrt(dx * dx + dy * dy)


@cython.final
cdef class Circuit:
    cdef LegCosts legs
    cdef Array[Stop] departure
    cdef Stop finish

    cdef inline Stop size(self) noexcept nogil:
        return self.departure.size()

    cdef inline Cost cost(self, Stop tail, Stop head) noexcept nogil:
        if head:
            return self.legs.between(self.departure[tail], self.departure[head])
        return self.legs.between(self.departure[tail], self.finish) if self.finish >= 0 else 0.0
