cimport cython

from kpaths.kernels.base cimport Array, Count


@cython.final
cdef class Numbers:
    cdef Array[unsigned char] data
    cdef Count count
    cdef int width
    cdef bint is_float, is_signed, is_big_endian

    cdef unsigned long long bits_at(self, Count index) noexcept nogil
    cdef long long integer_at(self, Count index) noexcept nogil
    cdef double real_at(self, Count index) noexcept nogil
