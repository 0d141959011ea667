"""The lines of a network's edges, and the way to find edges near a position."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from kpaths.errors import RequestError
from kpaths.kernels.budget import Budget
from kpaths.kernels.geometry.edge_lines import EdgeLines, rows_driven
from kpaths.kernels.geometry.line import Line
from kpaths.kernels.geometry.space import Position, Space
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.search.leg import Leg
from kpaths.network.orientation import is_backwards, neighbours

#: West, south, east and north.
Box = tuple[float, float, float, float]
#: Edges near a position, nearest first: a lower bound on each one's distance, and its row.
Nearby = list[tuple[float, int]]


class LegLines(NamedTuple):
    """A leg on the map."""

    #: Where the leg starts, as a line of no length.
    start: Line
    #: The id and the line, in driving direction, of each edge or part of one that has a length.
    edges: list[int]
    lines: list[Line]


class Geometry(ABC):
    """Lines are loaded as they are needed. A subclass knows where from, and has a spatial index."""

    #: Whether `nearest` orders longitudes and latitudes as if they lay in a plane. That is not
    #: quite the order in metres.
    is_indexed_in_degrees = False

    def __init__(self, graph: Graph, space: Space, budget: Budget) -> None:
        self.graph = graph
        self.space = space
        self.budget = budget
        self.edge_lines = EdgeLines(graph, space, budget)
        #: The lines so far, by row. None where a row's geometry is not one usable line.
        self.loaded: dict[int, Line | None] = self.edge_lines.lines
        self._oriented: set[int] = set()

    @abstractmethod
    def load(self, rows: Iterable[int]) -> None:
        """Put the lines of these rows into `loaded`, unless they are there."""

    @abstractmethod
    def load_box(self, box: Box) -> list[int]:
        """Load the edges, open or closed, that may touch the box, and give their rows."""

    @abstractmethod
    def nearest(self, positions: Sequence[Position], count: int) -> Iterator[Nearby]:
        """For each position, load and give the `count` nearest open edges."""

    def within(self, box: Box) -> dict[int, Line]:
        """The lines that may touch the box, by row."""
        rows = self.load_box(box)
        self.budget.tick(len(rows))
        return {row: line for row in rows if (line := self.loaded.get(row))}

    def lines(self, rows: Sequence[int]) -> list[Line]:
        """Each line runs as it was drawn, unless `orient` has turned it round."""
        self.load(rows)
        self.budget.tick(len(rows))
        lines = [*map(self.loaded.get, rows)]
        if not all(lines):
            raise self.missing_line(rows[lines.index(None)])
        return lines  # type: ignore[return-value]

    def orient(self, rows: Iterable[int]) -> None:
        """Make the loaded lines of these rows run from source to target.

        The neighbouring lines that are loaded usually show which end is which. Only where they do
        not are more of them loaded.
        """
        graph, loaded, budget = self.graph, self.loaded, self.budget
        unsure = {*rows} - self._oriented
        self._oriented |= unsure
        for is_thorough in False, True:
            others = {row: neighbours(graph, row, is_thorough, budget) for row in unsure}
            if is_thorough:
                self.load([other for each in others.values() for other in each])
            for row in sorted(unsure):
                verdict = is_backwards(graph, loaded, row, others[row], is_thorough)
                if verdict and (line := loaded[row]):
                    loaded[row] = line.reversed()
                if verdict is not None:
                    unsure.remove(row)

    def lines_of_leg(self, leg: Leg, origin: Line) -> LegLines:
        """`origin` is where the leg starts, which shows in which direction its first line runs."""
        self.lines(rows_driven(leg))
        edges, lines = self.edge_lines.follow(leg, origin)
        return LegLines(lines[0].part(0, 0) if lines else origin, edges, lines)

    def missing_line(self, row: int) -> RequestError:
        """The error for a row that is needed but has no line."""
        edge = self.graph.edge_id_of_row(row)
        return RequestError(
            f"the geometry of edge {edge} is not one line with finite coordinates",
            "Give each edge a LineString, or a MultiLineString whose parts join end to end.",
        )
