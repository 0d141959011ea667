cimport cython

from kpaths.kernels.base cimport Array, Cost, Count, Index


cdef struct Entry:
    Cost key
    Index item


cdef union Key:
    Cost real
    Count bits


cdef inline bint precedes(Entry a, Entry b) noexcept nogil:
    # Non-negative floats are ordered as their bits are. That takes one comparison and no branch.
    cdef Key first, second
    first.real, second.real = a.key, b.key
    return first.bits < second.bits + (a.item < b.item)


@cython.final
cdef class Queue:
    cdef Array[Entry] heap

    cdef int push(self, Cost key, Index item) except -1 nogil
    cdef Entry pop(self) noexcept nogil

    cdef inline void lift(self, Entry entry, Count hole) noexcept nogil:
        while hole > 0 and precedes(entry, self.heap[(hole - 1) >> 1]):
            self.heap[hole] = self.heap[(hole - 1) >> 1]
            hole = (hole - 1) >> 1
        self.heap[hole] = entry

    cdef inline bint is_empty(self) noexcept nogil:
        return self.heap.size() == 0

    cdef inline Cost least_key(self) noexcept nogil:
        return self.heap[0].key
