# The vocabulary that all kernels share.
from libc.stdint cimport int32_t, int64_t

ctypedef int32_t Vertex
ctypedef int32_t Arc
ctypedef int32_t Index
ctypedef int64_t Id
ctypedef int64_t Count
ctypedef double Cost

cdef enum:
    NONE = -1
    MAX_INDEX = 2147483647

cdef extern from "array.h" nogil:
    cdef cppclass Array[T]:
        Array()
        Array(Count size) except +
        Array(Count size, T value) except +
        T& operator[](Count index)
        Count size()
        void prefetch(Count index)
        T& last()
        T pop()
        void clear()
        void fill(T value)
        void reverse(Count start)
        void sort(Count start, Count stop)
        Count bisect(Count start, Count stop, T value)
        void select(Count start, Count nth)
        void append(T item) except +
        void resize(Count size) except +
        void swap(Array[T]& other)
        bytes to_bytes()
        int borrow(object buffer) except -1

# For arguments: an annotation has no other way to say "by reference".
ctypedef Array[Vertex]& Vertices
ctypedef Array[Arc]& Arcs
ctypedef Array[Index]& Indexes
ctypedef Array[Id]& Ids
ctypedef Array[Cost]& Costs
