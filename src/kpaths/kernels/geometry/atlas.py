"""The lines of some of a graph's rows."""

from collections.abc import Sequence

import cython
from cython.cimports.kpaths.kernels.base import NONE, Array, Cost, Id, Index
from cython.cimports.kpaths.kernels.geometry.space import Point
from cython.cimports.libc.math import isnan

from kpaths.buffers import Buffer
from kpaths.errors import LengthError
from kpaths.kernels.budget import Budget
from kpaths.kernels.geometry.ewkb import Reader
from kpaths.kernels.geometry.line import Line
from kpaths.kernels.geometry.space import Space
from kpaths.kernels.graph.graph import Graph

BYTES_PER_LINE = cython.declare(cython.int, 256)


class Atlas:
    """A graph holds no geometry. So the edges that a call needs are read again, with their lines,
    and matched to the graph's rows here.
    """

    def __init__(self, graph: Graph, space: Space, budget: Budget) -> None:
        self.graph = graph
        self.space = space
        self.budget = budget
        #: By row. None where a row has no line that can be used.
        self.lines: dict[int, Line | None] = {}

    def add(self, columns: Sequence[Buffer]) -> list[int]:
        """Take the five columns of some edges, and their LineStrings. Gives their rows, with -1 for
        an edge that the graph lacks.
        """
        ids, sources, targets = Array[Id](), Array[Id](), Array[Id]()
        costs, reverse_costs = Array[Cost](), Array[Cost]()
        ids.borrow(columns[0])
        sources.borrow(columns[1])
        targets.borrow(columns[2])
        costs.borrow(columns[3])
        reverse_costs.borrow(columns[4])
        if len({len(column) for column in columns[:5]}) > 1:
            raise LengthError("the edge columns differ in length")
        reader: Reader = Reader(columns[5])
        self.graph.edges.hash_ids(self.budget)
        rows = []
        for at in range(ids.size()):
            line = reader.line(self.space)
            row = self.row_of(ids[at], sources[at], targets[at], costs[at], reverse_costs[at])
            rows.append(row)
            self.budget.spend(32)
            if row != NONE and row not in self.lines:
                self.lines[row] = line
                size = line.points.size() if line is not None else 0
                self.budget.keep(BYTES_PER_LINE + 2 * size * cython.sizeof(Point))
        return rows

    def row_of(self, id: Id, source: Id, target: Id, cost: Cost, reverse_cost: Cost) -> Index:
        """Rows may share an id, and then their vertices and costs tell them apart."""
        edges = self.graph.edges
        found: Index = NONE
        row = edges.first_row[edges.slot_of(id)]
        while row != NONE:
            if (
                edges.id[row] == id
                and self.graph.vertex_id[edges.source[row]] == source
                and self.graph.vertex_id[edges.target[row]] == target
                and not isnan(edges.cost[row])
            ):
                has_reverse: cython.bint = edges.reverse_cost.size() > 0
                if edges.cost[row] == cost and (
                    not has_reverse or edges.reverse_cost[row] == reverse_cost
                ):
                    return row
                found = row
            row = edges.next_row[row]
            self.budget.spend(4)
        return found
