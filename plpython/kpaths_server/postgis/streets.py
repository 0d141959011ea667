"""The lines of a call's edges. They are read as they are needed, and kept by the graph's rows."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from math import isnan
from typing import Any, NamedTuple

from kpaths.errors import InvalidValueError, LengthError
from kpaths.kernels.geometry.atlas import Atlas, rows_driven
from kpaths.kernels.geometry.line import Line
from kpaths.kernels.geometry.space import Position, Space
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.search.journey import Journey
from kpaths.maps.orientation import is_backwards, neighbours
from kpaths_server import errors
from kpaths_server.call import Call
from kpaths_server.errors import SqlError
from kpaths_server.postgis.points import Point, transform
from kpaths_server.postgis.queries import PostGIS
from kpaths_server.query.columns import EDGE_COLUMNS, Layout
from kpaths_server.query.source import Relation

# One query gathers about this many lines at most.
BATCH = 32768


#: The rows that are nearest to a point on a map, each after a distance that it has at least.
Near = list[tuple[float, int]]


class Drive(NamedTuple):
    """A journey on the map."""

    #: A line of no length.
    start: Line
    #: Of each stretch that has a length.
    edges: list[int]
    lines: list[Line]


class Streets:
    def __init__(self, call: Call, points: Sequence[Point]) -> None:
        self.budget, self.postgis = call.budget, PostGIS.find()
        self._layout = Layout(call.source, "edges")
        self._shape = self.postgis.shape(self._layout)
        numbers = self._layout.numbers(EDGE_COLUMNS)
        self._columns = {"reverse_cost": "(-1)::pg_catalog.float8"}
        self._columns |= {column.name: column.value for column in numbers}
        self._columns |= {"key": numbers[0].alias, "shape": self._shape.alias}
        self._edges = self._select(self._columns)
        self._run = partial(self.postgis.run, is_qualified=isinstance(call.source, Relation))
        self.graph: Graph = call.router.graph

        # Even the first row can be slow to find, as it is after all rows have been replaced.
        if not (srid := self._shape.srid):
            first = self._run("streets.srid", edges=self._edges)
            srid = first[0]["srid"] if first else points[0].srid
        owner = call.source.name if isinstance(call.source, Relation) else "the edges"
        #: The points in the edges' SRID.
        self.positions, is_geographic = transform(
            points, self.postgis, srid, f"the geometry of {owner}"
        )
        self.space = Space(srid, is_geographic, any(not isnan(z) for *_, z in self.positions))
        #: Then the order of `nearest` is not quite that of the distances in metres.
        self.is_indexed_in_degrees = is_geographic and not self._shape.is_geography
        self._atlas = Atlas(self.graph, self.space, self.budget)
        #: By row, those that have been read. None where a row has no line that can be used.
        self.known: dict[int, Line | None] = self._atlas.lines
        self._oriented: set[int] = set()

    def nearest(self, positions: Sequence[Position], count: int) -> Iterator[Near]:
        """For each position, that many open edges, in ascending order."""
        size = BATCH // count + 1
        for start in range(0, len(positions), size):
            yield from self._nearest_by_index(positions[start : start + size], count)

    def within(self, box: tuple[float, float, float, float]) -> dict[int, Line]:
        """By row, open or closed, the lines that may touch the box."""
        rows, _ = self._read("in_box", box=[*box], srid=self.space.srid)
        self.budget.tick(len(rows))
        return {row: line for row in rows if (line := self.known.get(row))}

    def names(self, rows: Iterable[int]) -> dict[int, str | None]:
        """Empty if the edges have no column "name"."""
        names: dict[int, str | None] = {}
        if (position := self._layout.position_of("name")) is not None:
            edges = self._select(self._columns | {"name": f"c{position}"})
            for ids in self._batches_of_ids(rows):
                found, columns = self._read("names", edges, ids=ids)
                names.update(zip(found, columns["names"] or (), strict=True))
        return names

    def lines(self, rows: Sequence[int]) -> list[Line]:
        """Each runs as it is drawn, unless `orient` has found that to be backwards."""
        self._load(rows)
        self.budget.tick(len(rows))
        lines = [*map(self.known.get, rows)]
        if not all(lines):
            raise self.fault(rows[lines.index(None)])
        return lines  # type: ignore[return-value]

    def orient(self, rows: Iterable[int]) -> None:
        """Make these rows' lines, which are known, run from source to target."""
        graph, known, budget = self.graph, self.known, self.budget
        unsure = {*rows} - self._oriented
        self._oriented |= unsure
        for is_thorough in False, True:
            others = {row: neighbours(graph, row, is_thorough, budget) for row in unsure}
            if is_thorough:
                self._load([other for each in others.values() for other in each])
            for row in sorted(unsure):
                verdict = is_backwards(graph, known, row, others[row], is_thorough)
                if verdict and (line := known[row]):
                    known[row] = line.reversed()
                if verdict is not None:
                    unsure.remove(row)

    def drive(self, origin: Line, journey: Journey) -> Drive:
        """`origin` is where the journey sets off, which shows which way its first line runs."""
        self.lines(rows_driven(journey))
        edges, lines = self._atlas.trace(journey, origin)
        return Drive(lines[0].part(0, 0) if lines else origin, edges, lines)

    def fault(self, row: int) -> SqlError:
        """Why a row has no line."""
        if row not in self.known:
            return _unstable_edges()
        edge = self.graph.edge_id_of_row(row)
        return SqlError(
            errors.INVALID_PARAMETER,
            f"the geometry of edge {edge} is not one line with finite coordinates",
            "Give each edge a LineString, or a MultiLineString whose parts join end to end.",
        )

    def _nearest_by_index(self, positions: Sequence[Position], count: int) -> list[Near]:
        """A GiST scan gives up where PostGIS rounds a line's distance to below that of its box."""
        try:
            return self._nearest(self._edges, positions, count)
        except SqlError as error:
            if not error.is_internal("wrong order"):
                raise
        if len(positions) == 1:
            return self._nearest(f"{self._edges} OFFSET 0", positions, count)
        return [near for each in positions for near in self._nearest_by_index([each], count)]

    def _nearest(self, edges: str, positions: Sequence[Position], count: int) -> list[Near]:
        xs, ys, _ = map(list, zip(*positions, strict=True))
        rows, found = self._read("nearest", edges, count=count, xs=xs, ys=ys, srid=self.space.srid)
        if -1 in rows:
            raise _unstable_edges()
        numbers = memoryview(found["numbers"] or b"").cast("q")
        gaps = memoryview(found["gaps"] or b"").cast("d")
        units = [*map(self._least_length_of_a_gap, ys)]
        result: list[Near] = [[] for _ in ys]
        for row, number, gap in zip(rows, numbers, gaps, strict=True):
            result[number - 1].append((gap * units[number - 1], row))
        return [*map(sorted, result)]

    def _select(self, columns: dict[str, str]) -> str:
        named = ", ".join([f"{sql} AS {name}" for name, sql in columns.items()])
        return f"SELECT {named} FROM {self._layout.from_clause}"

    def _load(self, rows: Iterable[int]) -> None:
        for ids in self._batches_of_ids({*rows}.difference(self.known)):
            self._read("by_id", ids=ids)

    def _batches_of_ids(self, rows: Iterable[int]) -> Iterator[list[int]]:
        ids = self._atlas.ids_of(rows)
        return (ids[start : start + BATCH] for start in range(0, len(ids), BATCH))

    def _read(self, query: str, edges: str = "", **arguments: Any) -> tuple[list[int], Any]:
        """Run a query that gathers lines. Gives their rows, and all of its columns."""
        try:
            (found,) = self._run(f"streets.{query}", edges=edges or self._edges, **arguments)
            return self._atlas.add([column or b"" for column in found.values()]), found
        except LengthError:
            raise _unstable_edges() from None
        except InvalidValueError as error:
            raise self._mixed_srids(error) from None
        except SqlError as error:
            if not error.is_internal("mixed SRID"):
                raise
            raise self._mixed_srids(error) from None

    def _mixed_srids(self, cause: Exception) -> SqlError:
        message = f"not all edges have the SRID {self.space.srid}"
        hint = (
            f"Select ST_Transform(geom, {self.space.srid}) AS geom, or mend them with ST_SetSRID."
        )
        return SqlError(errors.INVALID_PARAMETER, message, hint, str(cause))

    def _least_length_of_a_gap(self, y: float) -> float:
        if self.is_indexed_in_degrees:
            return 0.99 * float(min(self.space.x_unit(y), self.space.y_unit(y)))
        return 0.99 if self.space.is_geographic else 1 - 1e-9


def _unstable_edges() -> SqlError:
    hint = "Give each edge an id and vertices that do not depend on the order of rows."
    return SqlError(errors.INVALID_PARAMETER, "the edges differ from one reading to the next", hint)
