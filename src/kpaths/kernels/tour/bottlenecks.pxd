cimport cython

from kpaths.kernels.base cimport Array, Count, Index
from kpaths.kernels.tour.legs cimport Stop
from kpaths.kernels.tour.usable cimport UsableLegs


@cython.final
cdef class Bottlenecks:
    cdef UsableLegs legs
    cdef Stop tested
    cdef Array[Stop] trail, next_head, finished
    cdef Array[Index] component

    cdef bint is_bottleneck(self, Stop stop) except -1 nogil
    cdef int explore(self, Stop root) except -1 nogil
    cdef bint gather(self, Stop root, Index number) except -1 nogil
