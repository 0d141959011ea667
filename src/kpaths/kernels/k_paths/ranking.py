"""What the two ways of listing paths in order of cost have in common."""

import cython
from cython.cimports.kpaths.kernels.base import MAX_INDEX, NONE, Count, Index, Vertex
from cython.cimports.libc.math import isinf

from kpaths.errors import MemoryLimitError
from kpaths.kernels.graph.path import Path
from kpaths.kernels.search.queue import Queue
from kpaths.kernels.search.target_tree import TargetTree


class Ranking:
    """A cursor over the paths from a source to a tree's target, cheapest first.

    Paths are ranked by their loss, the sum of their sidetracks' deltas. `current` names the path
    that `advance` found last, and stays valid for `path` as long as the cursor lives.
    """

    def __init__(self, tree: TargetTree, source: Vertex) -> None:
        self.tree = tree
        self.graph = tree.graph
        self.budget = tree.budget
        self.source = source
        self.queue = Queue()
        self.current = NONE
        self.loss = 0.0
        with cython.nogil:
            self.shortest = tree.distance(source)

    def advance(self) -> bool:
        """Move to the next path, if there is one."""
        with cython.nogil:
            found = self.find_next()
        return bool(found)

    @property
    def cost(self) -> float:
        return self.shortest + self.loss

    @property
    def extra_cost(self) -> float:
        if isinf(self.shortest):
            return 0.0
        cost = self.shortest + self.loss
        return cost if isinf(cost) else self.loss

    def path(self, number: Index) -> Path:
        raise NotImplementedError

    def find_next(self) -> bool:
        with cython.gil:
            raise NotImplementedError

    def admit(self, index: Count, size: Count) -> Index:
        """Account for a new record of `size` bytes, which is to have this index."""
        self.budget.hold(size)
        if index >= MAX_INDEX:
            with cython.gil:
                raise MemoryLimitError(f"more than {MAX_INDEX} candidate paths are needed")
        return index
