"""The arcs outside a target's tree, by what they lose."""

from __future__ import annotations

import cython
from cython.cimports.kpaths.kernels.base import Array, Vertex
from cython.cimports.kpaths.kernels.search.queue import Entry
from cython.cimports.libc.math import isnan

from kpaths.kernels.search.queue import Queue
from kpaths.kernels.search.target_tree import TargetTree


def queue_sidetracks(tree: TargetTree, tail: Vertex, queue: Queue) -> int:
    """Queue the sidetracks out of a vertex that reaches the target, keyed by their deltas."""
    tree_arc = tree.next_arc(tail)
    for arc in range(tree.graph.first_out[tail], tree.graph.first_out[tail + 1]):
        delta = tree.delta(tail, arc)
        if arc != tree_arc and not isnan(delta):
            queue.push(delta, arc)
        tree.budget.spend(1)
    return 0


class Sidetracks:
    """Iterates over the tail, arc and delta of every sidetrack, least delta first."""

    def __init__(self, tree: TargetTree) -> None:
        self.tree = tree
        self.queue = Queue()
        tree.budget.hold(tree.graph.head.size() * (cython.sizeof(Entry) + cython.sizeof(Vertex)))
        self.tail = Array[Vertex](tree.graph.head.size())
        with cython.nogil:
            for tail in range(tree.graph.order()):
                if not isnan(tree.distance(tail)):
                    queue_sidetracks(tree, tail, self.queue)
                for arc in range(tree.graph.first_out[tail], tree.graph.first_out[tail + 1]):
                    self.tail[arc] = tail

    def __iter__(self) -> Sidetracks:
        return self

    def __next__(self) -> tuple[int, int, float]:
        if self.queue.is_empty():
            raise StopIteration
        self.tree.budget.spend(16)
        entry = self.queue.pop()
        return self.tail[entry.item], entry.item, entry.key
