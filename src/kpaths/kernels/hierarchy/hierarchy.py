"""The part of a customizable contraction hierarchy that does not depend on costs."""

from collections.abc import Iterator

import cython
from cython.cimports.kpaths.kernels.base import (
    MAX_INDEX,
    NONE,
    Array,
    Count,
    Index,
    Vertex,
    Vertices,
)
from cython.cimports.kpaths.kernels.hierarchy.hierarchy import Below, Link, Rank

from kpaths.buffers import Buffer
from kpaths.errors import InvalidValueError, NoSmallSeparatorsError
from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.graph import Graph


class Hierarchy:
    """Contracting a vertex links all of its higher neighbours (Dibbelt, Strasser and Wagner).

    Vertices go by rank here. The links up from one are sorted by `head`; the first leads to its
    `parent` in the elimination tree, and all lead to ancestors. So within one vertex's search,
    `depth` in that tree identifies a vertex, and the search's state is only as large as the tree
    is high.
    """

    def __init__(self) -> None:
        self.rank, self.parent, self.head = Array[Rank](), Array[Rank](), Array[Rank]()
        self.first_up = Array[Link]()
        self.depth, self.head_depth = Array[Index](), Array[Index]()
        self.mean_ascent = Array[Count](1, 0)
        self.order = Array[Vertex]()
        # Only a repair needs these, so they are made for `dump`.
        self.first_down, self.below = Array[Index](), Array[Below]()

    @property
    def links_per_ascent(self) -> int:
        """How many links the search from one vertex looks at, on average."""
        return self.mean_ascent[0]

    @property
    def contraction_order(self) -> bytes:
        return self.order.to_bytes()

    def contract(self, topology: Graph, order: Vertices, budget: Budget) -> int:
        size = topology.order()
        most: Count = min(100_000 + 16 * (topology.head.size() + 2 * size), MAX_INDEX // 4)
        first_child, sibling = Array[Rank](size, NONE), Array[Rank](size)
        linked_from = Array[Rank](size, NONE)
        self.parent = Array[Rank](size, NONE)
        self.first_up.append(0)
        for low in range(size):
            # Its links go to its higher neighbours, and to those that its children leave to it.
            linked_from[low] = low
            for arc in range(topology.first_out[order[low]], topology.first_out[order[low] + 1]):
                high = self.rank[topology.head[arc]]
                if high > low and linked_from[high] != low:
                    linked_from[high] = low
                    self.head.append(high)
            child = first_child[low]
            while child != NONE:
                for link in range(self.first_up[child], self.first_up[child + 1]):
                    high = self.head[link]
                    if linked_from[high] != low:
                        linked_from[high] = low
                        self.head.append(high)
                child = sibling[child]
            start = self.first_up.last()
            self.head.sort(start, self.head.size())
            self.first_up.append(self.head.size())
            if start < self.head.size():
                self.parent[low] = self.head[start]
                sibling[low] = first_child[self.parent[low]]
                first_child[self.parent[low]] = low
            budget.hold((2 + self.head.size() - start) * 2 * cython.sizeof(Rank))
            budget.spend(1 + self.head.size() - start)
            if self.head.size() > most:
                with cython.gil:
                    raise NoSmallSeparatorsError(f"more than {most} shortcuts would be needed")
        return 0

    def measure_depths(self, budget: Budget) -> int:
        size = self.rank.size()
        self.depth.resize(size)
        self.head_depth.resize(self.head.size())
        ascent = Array[Count](size)
        total: Count = 0
        for low in range(size - 1, -1, -1):
            parent = self.parent[low]
            degree = self.first_up[low + 1] - self.first_up[low]
            self.depth[low] = 0 if parent == NONE else self.depth[parent] + 1
            ascent[low] = 0 if parent == NONE else ascent[parent] + degree
            total += ascent[low]
            for link in range(self.first_up[low], self.first_up[low + 1]):
                self.head_depth[link] = self.depth[self.head[link]]
            budget.spend(1 + degree)
        self.mean_ascent[0] = total // max(size, 1)
        return 0

    def link_between(self, low: Rank, high: Rank) -> Link:
        """The link between two vertices, or NONE."""
        start, stop = self.first_up[low], self.first_up[low + 1]
        link = self.head.bisect(start, stop, high)
        return link if link < stop and self.head[link] == high else NONE

    def list_links_down(self, budget: Budget) -> int:
        size = self.rank.size()
        first = Array[Index](size + 1, 0)
        for link in range(self.head.size()):
            first[self.head[link]] += 1
            budget.spend(1)
        for high in range(size):
            first[high + 1] += first[high]
        self.below.resize(self.head.size())
        for low in range(size - 1, -1, -1):
            for link in range(self.first_up[low], self.first_up[low + 1]):
                first[self.head[link]] -= 1
                self.below[first[self.head[link]]] = Below(low, link)
                budget.spend(1)
        self.first_down.swap(first)
        return 0

    def dump(self, budget: Budget) -> Iterator[bytes]:
        if not self.first_down.size():
            self.list_links_down(budget)
        yield self.order.to_bytes()
        yield self.first_down.to_bytes()
        yield self.below.to_bytes()
        yield self.rank.to_bytes()
        yield self.parent.to_bytes()
        yield self.depth.to_bytes()
        yield self.first_up.to_bytes()
        yield self.head.to_bytes()
        yield self.head_depth.to_bytes()
        yield self.mean_ascent.to_bytes()


def load_hierarchy(arrays: Iterator[Buffer]) -> Hierarchy:
    hierarchy: Hierarchy = Hierarchy()
    hierarchy.order.borrow(next(arrays))
    hierarchy.first_down.borrow(next(arrays))
    hierarchy.below.borrow(next(arrays))
    hierarchy.rank.borrow(next(arrays))
    hierarchy.parent.borrow(next(arrays))
    hierarchy.depth.borrow(next(arrays))
    hierarchy.first_up.borrow(next(arrays))
    hierarchy.head.borrow(next(arrays))
    hierarchy.head_depth.borrow(next(arrays))
    hierarchy.mean_ascent.borrow(next(arrays))
    return hierarchy


def build_hierarchy(topology: Graph, contraction_order: Buffer, budget: Budget) -> Hierarchy:
    """Any order of the vertices gives right answers. A good one gives them quickly."""
    hierarchy: Hierarchy = Hierarchy()
    order = Array[Vertex]()
    order.borrow(contraction_order)
    if order.size() != topology.order():
        raise InvalidValueError("the contraction order is for another graph")
    hierarchy.rank = Array[Rank](order.size(), NONE)
    for rank in range(order.size()):
        if not 0 <= order[rank] < order.size() or hierarchy.rank[order[rank]] != NONE:
            raise InvalidValueError("the contraction order is not a permutation")
        hierarchy.rank[order[rank]] = rank
        budget.spend(1)
    with cython.nogil:
        hierarchy.contract(topology, order, budget)
        hierarchy.measure_depths(budget)
    hierarchy.order.swap(order)
    return hierarchy
