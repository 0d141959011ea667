cimport cython

from kpaths.kernels.base cimport Count


@cython.final
cdef class Budget:
    cdef public object poll
    cdef public double progress
    cdef readonly Count limit
    cdef Count held, kept, steps_left

    cdef int pause(self) except -1 nogil
    cpdef int hold(self, Count size) except -1 nogil
    cpdef int keep(self, Count size) except -1 nogil

    cdef inline int spend(self, Count steps) except -1 nogil:
        self.steps_left -= steps
        return self.pause() if self.steps_left < 0 else 0
