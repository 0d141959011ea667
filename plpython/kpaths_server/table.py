"""A call's result, handed to PostgreSQL as one array per column.

PL/Python passes every value but a bytea through text. So each column leaves as a bytea that holds
the memory image of an array, and the public function unnests it.
"""

import struct
from collections.abc import Iterable, Iterator, Sequence

import cython
from cython.cimports.kpaths.kernels.base import (
    MAX_INDEX,
    NONE,
    Array,
    Cost,
    Count,
    Id,
    Index,
    Vertex,
)
from cython.cimports.kpaths_server.table import Cell
from cython.cimports.libc.math import isnan

from kpaths.errors import MemoryLimitError
from kpaths.kernels.budget import Budget
from kpaths.kernels.graph import Graph
from kpaths.kernels.ranking import Ranking
from kpaths.kernels.route import Route
from kpaths.kernels.search import Search

ROWS_PER_CHUNK = 16384
# The number of dimensions, the offset of the data if there are NULLs, the element type, the
# length and the lower bound.
ARRAY_HEADER = struct.Struct("=5i")
ELEMENT_TYPES = {"i": 23, "b": 20, "f": 701}


class Table:
    """`columns` has a letter for each column: "i" for integer, "b" for bigint, "f" for float8."""

    def __init__(self, columns: str, budget: Budget) -> None:
        self.kinds = tuple(columns)
        self.width = len(columns)
        self.budget = budget
        self.cells = Array[Cell]()

    def chunks(self) -> Iterator[list[bytes]]:
        """PL/Python loses the message of an error in a generator, so this does no other work."""
        rows = self.next_seq() - 1
        for start in range(0, rows, ROWS_PER_CHUNK):
            stop = min(start + ROWS_PER_CHUNK, rows)
            yield [self.column(column, start, stop) for column in range(self.width)]

    def column(self, column: Count, start: Count, stop: Count) -> bytes:
        kind = self.kinds[column]
        header = ARRAY_HEADER.pack(1, 0, ELEMENT_TYPES[kind], stop - start, 1)
        if kind == "i":
            narrow = Array[Index](stop - start)
            for row in range(start, stop):
                narrow[row - start] = self.cells[row * self.width + column].integer
            return header + narrow.to_bytes()
        cells = Array[Cell](stop - start)
        for row in range(start, stop):
            cells[row - start] = self.cells[row * self.width + column]
        return header + cells.to_bytes()

    def reserve(self, rows: Count) -> int:
        if self.next_seq() + rows > MAX_INDEX:
            raise MemoryLimitError(f"seq cannot count more than {MAX_INDEX} rows")
        return self.budget.keep(rows * self.width * cython.sizeof(Cell))

    def next_seq(self) -> Count:
        return self.cells.size() // self.width + 1

    def add_row(self, row: Sequence[float]) -> None:
        self.reserve(1)
        self.budget.spend(32)
        for value, kind in zip(row, self.kinds, strict=True):
            if kind == "f":
                self.real(value)
            else:
                self.integer(value)

    def add_costs(
        self, graph: Graph, source: Vertex, targets: Sequence[int], costs: Sequence[float]
    ) -> None:
        """COST rows, for the targets that are reached."""
        target: Vertex
        cost: Cost
        for target, cost in zip(targets, costs, strict=True):
            if target != source and not isnan(cost):
                self.reserve(1)
                self.integer(graph.vertex_id[source])
                self.integer(graph.vertex_id[target])
                self.real(cost)

    def add_path(self, route: Route) -> None:
        """PATH rows."""
        self.reserve(route.arcs.size() + 1)
        self.write_route(route, 0, 0.0, False)

    def add_ranked_paths(self, routes: Iterable[Route], numbered: Count) -> int:
        """KPATH rows, numbered on from `numbered`. Returns the last number given.

        Rounding can order two routes differently by their deltas than by their summed costs, and
        it is the sums that the user sees.
        """
        kept: list[tuple[float, int, Route]] = []
        route: Route
        for route in routes:
            self.reserve(route.arcs.size() + 1)
            self.budget.hold(256 + route.arcs.size() * 2 * cython.sizeof(Index))
            kept.append((route.cost(), len(kept), route))
        kept.sort()
        for _, _, route in kept:
            numbered += 1
            self.write_route(route, numbered, 0.0, False)
        return numbered

    def add_ranked_costs(self, ranking: Ranking, k: Count) -> None:
        """Rows of path_id, start_vid, end_vid, agg_cost and extra_cost for the next k paths."""
        least: Cost = 0.0
        for rank in range(k):
            if not ranking.find_next():
                break
            cost = ranking.shortest + ranking.loss
            least = least if rank else cost
            self.reserve(1)
            self.integer(self.next_seq())
            self.integer(ranking.graph.vertex_id[ranking.source])
            self.integer(ranking.graph.vertex_id[ranking.tree.target])
            self.real(cost)
            self.real(cost - least if cost > least else 0.0)

    def add_legs(self, legs: Sequence[Route | None]) -> None:
        """VIA rows. A missing leg keeps its number, and the very last row has edge -2."""
        before: Cost = 0.0
        for number, leg in enumerate(legs, 1):
            if leg is not None:
                self.reserve(len(leg) + 1)
                self.write_route(leg, number, before, True)
                before = self.cells.last().real
        if self.cells.size():
            self.cells[self.cells.size() - 4].integer = -2

    def write_route(self, route: Route, path_id: Count, before: Cost, is_via: bool) -> int:
        graph: Graph = route.graph
        length: Index = route.arcs.size()
        start, end = graph.vertex_id[route.source], graph.vertex_id[route.vertex_at(length)]
        seq = self.next_seq()
        agg_cost: Cost = 0.0
        for position in range(length + 1):
            cost: Cost = graph.weight[route.arcs[position]] if position < length else 0.0
            self.integer(seq + position)
            if path_id:
                self.integer(path_id)
            self.integer(position + 1)
            self.integer(start)
            self.integer(end)
            self.integer(graph.vertex_id[route.vertex_at(position)])
            self.integer(graph.edge_of(route.arcs[position]) if position < length else -1)
            self.real(cost)
            self.real(agg_cost)
            if is_via:
                self.real(before)
            agg_cost += cost
            before += cost
            self.budget.spend(4)
        return 0

    def add_root(self, root: Id) -> None:
        """The TREE row of a root."""
        self.add_row((self.next_seq(), 0, root, root, root, -1, 0.0, 0.0))

    def add_trees(self, search: Search, roots: Sequence[int]) -> None:
        """TREE rows of a grown search: for each root id, known to the graph or not, its tree."""
        graph: Graph = search.graph
        self.budget.hold(graph.order() * 3 * cython.sizeof(Index))
        root_of, depth = Array[Vertex](graph.order()), Array[Index](graph.order())
        # The vertices of a tree form a list, in the order in which they were settled.
        following, last_of = Array[Vertex](graph.order()), Array[Vertex](graph.order())
        for index in range(search.settled.size()):
            vertex = search.settled[index]
            parent = search.label[vertex].parent
            root_of[vertex] = vertex if parent == NONE else root_of[parent]
            depth[vertex] = 0 if parent == NONE else depth[parent] + 1
            following[vertex] = NONE
            if parent != NONE:
                following[last_of[root_of[vertex]]] = vertex
            last_of[root_of[vertex]] = vertex
            self.budget.spend(2)
        root: Id
        for root in roots:
            self.add_root(root)
            found = graph.find(root)
            vertex = NONE if found is None else following[found]
            while vertex != NONE:
                label = search.label[vertex]
                self.reserve(1)
                self.integer(self.next_seq())
                self.integer(depth[vertex])
                self.integer(root)
                self.integer(graph.vertex_id[label.parent])
                self.integer(graph.vertex_id[vertex])
                self.integer(graph.edge_of(label.arc))
                self.real(graph.weight[label.arc])
                self.real(label.distance)
                vertex = following[vertex]
