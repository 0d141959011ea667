"""The lines of some of a graph's rows."""

from collections.abc import Iterable, Sequence

import cython
from cython.cimports.kpaths.kernels.base import NONE, Array, Cost, Count, Id, Ids, Index
from cython.cimports.kpaths.kernels.geometry.space import Coordinate
from cython.cimports.libc.math import isnan

from kpaths.buffers import Buffer
from kpaths.errors import InvalidValueError, LengthError
from kpaths.kernels.budget import Budget
from kpaths.kernels.geometry.ewkb import Reader
from kpaths.kernels.geometry.line import Line
from kpaths.kernels.geometry.space import Space
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.search.leg import Leg

BYTES_PER_LINE = cython.declare(cython.int, 256)


class EdgeLines:
    """A graph holds no geometry. So the edges that a call needs are read again, with their lines,
    and assigned to the graph's rows here.
    """

    def __init__(self, graph: Graph, space: Space, budget: Budget) -> None:
        self.graph = graph
        self.space = space
        self.budget = budget
        #: By row. None where a row has no line that can be used.
        self.lines: dict[int, Line | None] = {}

    def ids_of(self, rows: Iterable[int]) -> list[int]:
        """Distinct and ascending, which is how an index finds them soonest."""
        ids = Array[Id]()
        row: Index
        for row in rows:
            ids.append(self.graph.edge_id[row])
        ids.sort(0, ids.size())
        self.budget.spend(8 * ids.size())
        return [ids[at] for at in range(ids.size()) if at == 0 or ids[at] != ids[at - 1]]

    def count_rows(self, ids: Iterable[int]) -> int:
        """How many rows have these ids, which rows may share."""
        edges = self.graph.edges
        edges.hash_ids(self.budget)
        count: Count = 0
        id: Id
        for id in ids:
            row = edges.first_row[edges.slot_of(id)]
            while row != NONE:
                count += edges.id[row] == id
                row = edges.next_row[row]
                self.budget.spend(4)
        return count

    def add(self, columns: Sequence[Buffer], is_last_chance: bool) -> list[int]:
        """Take the five columns of some edges, and the LineStrings of all or of the first few.
        Gives their rows, with -1 for an edge that the graph lacks.

        Unless this is their last chance, rows whose line cannot be used are left unknown.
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
        self.prefetch(ids)
        rows = []
        for at in range(ids.size()):
            row = self.row_of(ids[at], sources[at], targets[at], costs[at], reverse_costs[at])
            rows.append(row)
            self.budget.spend(32)
            if reader.position == reader.data.size():
                continue
            line = reader.line(self.space)
            if line is not None and reader.srid != self.space.srid:
                raise InvalidValueError(f"edge {ids[at]} has the SRID {reader.srid}")
            if row != NONE and row not in self.lines and (line is not None or is_last_chance):
                size = line.points.size() if line is not None else 0
                self.budget.keep(BYTES_PER_LINE + 2 * size * cython.sizeof(Coordinate))
                if line is not None and self.space.has_arcs:
                    line = line.along_arcs(self.budget)
                self.lines[row] = line
        return rows

    def follow(self, leg: Leg, origin: Line) -> tuple[list[int], list[Line]]:
        """The edge id and the line, as it is driven, of each part that has a length.

        Their lines must be here, and run from source to target where only a part is driven. Any
        other that is drawn backwards is turned round, so that it goes on from the one before.
        """
        ids, lines, pen = [], [], origin.points.last()
        for position in range(leg.parts.size()):
            part = leg.parts[position]
            if part.start == part.stop:
                continue
            line: Line | None = self.lines[part.row]
            if line is None:
                raise KeyError(part.row)
            if abs(part.stop - part.start) < 1:
                line = line.part(part.start, part.stop)
            elif line.starts_far_from(pen, not part.backward) != part.backward:
                line = line.reversed()
            pen = line.points.last()
            ids.append(self.graph.edge_id[part.row])
            lines.append(line)
            self.budget.spend(16 + line.points.size())
        return ids, lines

    def prefetch(self, ids: Ids) -> None:
        """Start loading what `row_of` will look at. Memory is what limits its speed."""
        edges = self.graph.edges
        for at in range(min(ids.size(), 4096)):
            row = edges.first_row[edges.slot_of(ids[at])]
            if row != NONE:
                edges.id.prefetch(row)
                edges.next_row.prefetch(row)
                edges.cost.prefetch(row)
                self.graph.vertex_id.prefetch(edges.source[row])
                self.graph.vertex_id.prefetch(edges.target[row])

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


def rows_driven(leg: Leg) -> list[int]:
    """Those of the parts that have a length."""
    rows = []
    for position in range(leg.parts.size()):
        if leg.parts[position].start != leg.parts[position].stop:
            rows.append(leg.parts[position].row)
    return rows
