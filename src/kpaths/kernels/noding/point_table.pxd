cimport cython

from kpaths.kernels.base cimport Array, Index
from kpaths.kernels.noding.lines cimport Lines


@cython.final
cdef class PointTable:
    cdef Lines lines
    cdef Array[Index] table

    cdef Index first_at(self, Index index) noexcept
