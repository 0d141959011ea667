"""The rows of an edge table, with their vertices numbered."""

import cython
from cython.cimports.kpaths.kernels.base import MAX_INDEX, NONE, Array, Cost, Costs, Id, Vertex
from cython.cimports.kpaths.kernels.checksum import mix
from cython.cimports.libc.math import isnan
from cython.cimports.libc.stdint import INT64_MAX, INT64_MIN, uint64_t

from kpaths.buffers import Buffer
from kpaths.errors import GraphTooLargeError, InvalidValueError, LengthError
from kpaths.kernels.budget import Budget
from kpaths.kernels.numbering import Numbering


class Edges:
    """Borrows int64 id columns and float64 cost columns, which must never change afterwards.

    `reverse_cost` may be empty. `isolated` holds the ids of further vertices.
    """

    def __init__(
        self,
        id: Buffer,
        source: Buffer,
        target: Buffer,
        cost: Buffer,
        reverse_cost: Buffer,
        budget: Budget,
        isolated: Buffer = b"",
    ) -> None:
        self.ids = id
        self.id, self.source, self.target = Array[Id](), Array[Vertex](), Array[Vertex]()
        self.cost, self.reverse_cost = Array[Cost](), Array[Cost]()
        sources, targets, others = Array[Id](), Array[Id](), Array[Id]()
        self.id.borrow(id)
        self.cost.borrow(cost)
        self.reverse_cost.borrow(reverse_cost)
        sources.borrow(source)
        targets.borrow(target)
        others.borrow(isolated)

        rows = self.id.size()
        lengths = {rows, sources.size(), targets.size(), self.cost.size()}
        if len(lengths) > 1 or self.reverse_cost.size() not in (0, rows):
            raise LengthError("the edge columns differ in length")
        mentions = 2 * rows + others.size()
        if mentions >= MAX_INDEX:
            raise GraphTooLargeError(f"{rows} edges are more than a graph can hold")
        self.reject_nan("cost", self.cost, budget)
        self.reject_nan("reverse_cost", self.reverse_cost, budget)

        lowest: Id = INT64_MAX if mentions else 0
        highest: Id = INT64_MIN if mentions else 0
        for row in range(rows):
            lowest = min(lowest, sources[row], targets[row])
            highest = max(highest, sources[row], targets[row])
        for row in range(others.size()):
            lowest = min(lowest, others[row])
            highest = max(highest, others[row])
        numbering: Numbering = Numbering(lowest, highest, mentions, budget)
        with cython.nogil:
            numbering.add_all(sources)
            numbering.add_all(targets)
            numbering.add_all(others)
            numbering.finish()
            numbering.number(sources, self.source)
            numbering.number(targets, self.target)
        self.vertex_ids = numbering.ids.to_bytes()

    def reject_nan(self, name: str, costs: Costs, budget: Budget) -> int:
        for row in range(costs.size()):
            if isnan(costs[row]):
                raise InvalidValueError(f"edge {self.id[row]} has a NaN {name}")
        return budget.spend(costs.size())

    def topology_hash(self) -> int:
        """Equal for two tables that join the same vertices, whatever their costs and row order."""
        total: uint64_t = 0
        for row in range(self.source.size()):
            total += mix(mix(mix(NONE, self.source[row]), self.target[row]), 0)
        return total >> 1
