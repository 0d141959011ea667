cimport cython
from libc.stdint cimport uint64_t

from kpaths.kernels.base cimport Count
from kpaths.kernels.graph.checksum cimport mix


@cython.final
cdef class Dice:
    cdef uint64_t draws

    # The next number, from 0 to `limit` - 1.
    cdef inline Count draw(self, Count limit) noexcept nogil:
        self.draws += 1
        return mix(mix(0, self.draws), 0) % <uint64_t>limit
