"""Sequences of edges that cost extra, as an automaton that reads a route's edge ids."""

from __future__ import annotations

import cython
from cython.cimports.kpaths.kernels.base import MAX_INDEX, Array, Cost, Count, Id, Index
from cython.cimports.kpaths.kernels.turns.restrictions import (
    NO_MATCH,
    Match,
    Pending,
    Prefix,
    filter_bits,
)
from cython.cimports.libc.stdint import uint64_t

from kpaths.buffers import Buffer
from kpaths.errors import GraphTooLargeError, InvalidValueError, LengthError
from kpaths.kernels.budget import Budget
from kpaths.kernels.search.journey import Journey


class Restrictions:
    """Aho and Corasick's trie. A prefix knows its longest proper suffix that is a prefix too, and
    its toll: the summed cost of all the restrictions that end with it.

    `edges` holds the int64 ids of all paths, one after another. It does not depend on a graph.
    """

    def __init__(self, edges: Buffer, lengths: Buffer, costs: Buffer, budget: Budget) -> None:
        self.edges, self.lengths, self.costs = Array[Id](), Array[Id](), Array[Cost]()
        self.edges.borrow(edges)
        self.lengths.borrow(lengths)
        self.costs.borrow(costs)
        if self.edges.size() + self.lengths.size() >= MAX_INDEX:
            raise GraphTooLargeError("the restrictions have more edges than can be counted")
        total: Count = 0
        for row in range(self.lengths.size()):
            total += self.lengths[row]
        if total != self.edges.size() or self.lengths.size() != self.costs.size():
            raise LengthError("the columns of the restrictions differ in length")
        for row in range(self.costs.size()):
            if not self.costs[row] >= 0:
                cost = f"{self.costs[row]:g}".replace("nan", "NaN")
                raise InvalidValueError(f"restriction {row + 1} has the cost {cost}")
        slots: Count = 1
        while slots <= 2 * total:
            slots *= 2
        budget.keep(slots * cython.sizeof(Match) + total * (cython.sizeof(Prefix) + 16))
        self.table = Array[Match](slots, NO_MATCH)
        self.may_start = Array[uint64_t](max(1, slots // 16), 0)
        self.prefixes = Array[Prefix](total + 1)
        self.prefixes.clear()
        self.prefixes.append(Prefix(0, NO_MATCH, NO_MATCH, 0.0))
        with cython.nogil:
            self.add_paths(budget)

    def add_paths(self, budget: Budget) -> int:
        """Add the first edge of every path, then every second, so a suffix is there when needed."""
        pending = Array[Pending]()
        start: Index = 0
        for row in range(self.lengths.size()):
            if self.lengths[row]:
                pending.append(Pending(row, NO_MATCH, start, start + self.lengths[row]))
            start += self.lengths[row]
        while pending.size():
            left: Count = 0
            for index in range(pending.size()):
                path = pending[index]
                path.match = self.add_prefix(path.match, self.edges[path.start], budget)
                path.start += 1
                if path.start == path.stop:
                    self.prefixes[path.match].toll += self.costs[path.row]
                else:
                    pending[left] = path
                    left += 1
            pending.resize(left)
        for index in range(1, self.prefixes.size()):
            self.prefixes[index].toll += self.prefixes[self.prefixes[index].suffix].toll
        return 0

    def add_prefix(self, parent: Match, edge: Id, budget: Budget) -> Match:
        slot = self.slot_of(parent, edge)
        if self.table[slot] == NO_MATCH:
            suffix: Match = NO_MATCH
            if parent == NO_MATCH:
                self.may_start[self.word_of(edge)] |= filter_bits(edge)
            else:
                suffix = self.after(self.prefixes[parent].suffix, edge)
            self.table[slot] = self.prefixes.size()
            self.prefixes.append(Prefix(edge, parent, suffix, 0.0))
        budget.spend(4)
        return self.table[slot]

    def extend(self, match: Match, edge: Id) -> Match:
        longer = self.table[self.slot_of(match, edge)]
        while longer == NO_MATCH and match != NO_MATCH:
            match = self.prefixes[match].suffix
            longer = self.table[self.slot_of(match, edge)]
        return longer

    def toll_of(self, edge: Id) -> float:
        """What an edge costs extra, whatever comes before it."""
        return self.prefixes[self.after(NO_MATCH, edge)].toll

    def charge(self, journey: Journey, match: Match, toll: Cost, start: Index) -> None:
        """Add the tolls to a journey whose steps before `start` have led to this match and toll."""
        for position in range(journey.steps.size()):
            if position >= start:
                match = self.after(match, journey.graph.edge_id[journey.steps[position].row])
                toll = self.prefixes[match].toll
            journey.steps[position].toll = toll
            journey.steps[position].cost += toll

    def reversed(self, budget: Budget) -> Restrictions:
        """The same for a search that runs against the traffic."""
        edges = memoryview(self.edges.to_bytes()).cast("q")[::-1]
        lengths = memoryview(self.lengths.to_bytes()).cast("q")[::-1]
        costs = memoryview(self.costs.to_bytes()).cast("d")[::-1]
        return Restrictions(edges.tobytes(), lengths.tobytes(), costs.tobytes(), budget)
