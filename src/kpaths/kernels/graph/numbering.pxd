cimport cython
from libc.stdint cimport uint64_t

from kpaths.kernels.base cimport Array, Count, Id, Ids, Vertex, Vertices
from kpaths.kernels.budget cimport Budget


@cython.final
cdef class Numbering:
    cdef Budget budget
    cdef Array[Id] ids
    cdef Array[Vertex] table
    cdef Id lowest
    cdef uint64_t span
    cdef bint hashed
    cdef int shift

    cdef Count slot_of(self, Id id) except -1 nogil
    cdef int add(self, Id id) except -1 nogil
    cdef int rehash(self, int shift) except -1 nogil
    cdef int finish(self) except -1 nogil
    cdef int sort_ids(self) except -1 nogil
    cdef uint64_t offset(self, Id id) noexcept nogil
    cdef int number(self, Ids ids, Vertices vertices) except -1 nogil
    cdef int add_all(self, Ids ids) except -1 nogil
