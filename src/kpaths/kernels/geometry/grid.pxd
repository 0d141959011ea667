cimport cython
from libc.stdint cimport int32_t, uint8_t

from kpaths.kernels.base cimport Array, Count, Index
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.geometry.line cimport Line
from kpaths.kernels.geometry.space cimport Space

ctypedef Array[int32_t]& Squares


@cython.final
cdef class Grid:
    cdef readonly double x_step, y_step
    cdef double west, south
    cdef Count width, height
    cdef Array[uint8_t] marks
    cdef Budget budget

    cdef int mark_box(self, double west, double south, double east, double north, uint8_t mark) except -1
    cdef int mark_line(self, Line line, uint8_t mark) except -1
    cdef int measure(self, uint8_t mark, Squares squares) except -1
    cdef int flood(self, Count seed, uint8_t over, uint8_t mark, Array[Index]& nodes) except -1
    cdef Line ring(self, Count start, Space space)


cdef Count step(int direction, Count width) noexcept
