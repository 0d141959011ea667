"""The priority queue of every search."""

from cython.cimports.kpaths.kernels.base import Array, Cost, Count, Index
from cython.cimports.kpaths.kernels.search.queue import Entry, precedes


class Queue:
    """A binary min-heap of non-negative keys. Ties go by item, so searches are deterministic."""

    def __init__(self) -> None:
        self.heap = Array[Entry]()

    def push(self, key: Cost, item: Index) -> int:
        self.heap.append(Entry(key, item))
        self.lift(self.heap.last(), self.heap.size() - 1)
        return 0

    def pop(self) -> Entry:
        """Sink the hole to a leaf, then lift the last entry from there, which is rarely far."""
        least = self.heap[0]
        last: Count = self.heap.size() - 1
        hole: Count = 0
        child: Count = 1
        while child + 1 < last:
            child += precedes(self.heap[child + 1], self.heap[child])
            self.heap[hole] = self.heap[child]
            hole = child
            child = 2 * hole + 1
        if child < last:
            self.heap[hole] = self.heap[child]
            hole = child
        self.lift(self.heap[last], hole)
        self.heap.pop()
        return least
