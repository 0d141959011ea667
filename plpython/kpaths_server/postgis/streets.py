"""The lines of a call's edges. They are read as they are needed, and kept by the graph's rows."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from math import isnan
from typing import Any, NamedTuple

from kpaths.errors import InvalidValueError, LengthError
from kpaths.kernels.geometry.atlas import Atlas, rows_driven
from kpaths.kernels.geometry.line import Line
from kpaths.kernels.geometry.space import Position, Space
from kpaths.kernels.geometry.sphere import wrapped
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.search.journey import Journey
from kpaths.maps.orientation import is_backwards, neighbours
from kpaths_server import errors
from kpaths_server.call import Call
from kpaths_server.errors import SqlError
from kpaths_server.postgis.points import Point, transform
from kpaths_server.postgis.queries import PostGIS
from kpaths_server.postgis.sizes import require_room
from kpaths_server.query.columns import EDGE_COLUMNS, Layout
from kpaths_server.query.source import Relation

# One query gathers about this many lines at most.
BATCH = 32768
# It also has room for no more than this many bytes of them, or this share of kpaths.max_memory.
# They are copied several times on their way from PostgreSQL.
MOST_ROOM, ROOM_SHARE = 8 << 20, 1 / 16
# By whether names are wanted: the query for what another has left out.
ANY_BY_ID = {False: "any_by_id", True: "any_names"}
ATLAS_COLUMNS = "ids", "sources", "targets", "costs", "reverse_costs", "lines"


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
        self._call = call
        self._room = min(MOST_ROOM, int(ROOM_SHARE * call.settings.max_memory))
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
        self.positions, system = transform(points, self.postgis, srid, f"the geometry of {owner}")
        has_arcs, uses_z = self._shape.is_geography, any(not isnan(z) for *_, z in self.positions)
        system = system.in_degrees() if has_arcs else system
        self.space = Space(srid, system.is_geographic, uses_z, system.units, has_arcs)
        #: Then the order of `nearest` is not quite that of the distances in metres.
        self.is_indexed_in_degrees = system.is_geographic and not has_arcs
        self._atlas = Atlas(self.graph, self.space, self.budget)
        #: By row, those that have been read. None where a row has no line that can be used.
        self.known: dict[int, Line | None] = self._atlas.lines
        self._oriented: set[int] = set()
        self._names: dict[int, str | None] = {}

    def nearest(self, positions: Sequence[Position], count: int) -> Iterator[Near]:
        """For each position, that many open edges, in ascending order."""
        size = BATCH // count + 1
        for start in range(0, len(positions), size):
            yield from self._nearest_by_index(positions[start : start + size], count)

    def within(self, box: tuple[float, float, float, float]) -> dict[int, Line]:
        """By row, open or closed, the lines that may touch the box."""
        srid = self.space.srid
        if self.space.has_arcs:
            xs, ys = _extremes(*box)
            rows = self._read_any("among_points", self._edges, self._room, xs=xs, ys=ys, srid=srid)
        else:
            rows = self._read_any("in_box", self._edges, self._room, box=[*box], srid=srid)
        self.budget.tick(len(rows))
        return {row: line for row in rows if (line := self.known.get(row))}

    def names(self, rows: Iterable[int]) -> dict[int, str | None]:
        """By row, for these rows and maybe others. Empty if the edges have no column "name"."""
        if (position := self._layout.position_of("name")) is not None:
            edges = self._select(self._columns | {"name": f"c{position}"})
            for ids in self._batches_of_ids({*rows}.difference(self._names)):
                self._read_small("small_names", edges, self._atlas.count_rows(ids), ids=ids)
        return self._names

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
        rows, found = self._read_small(
            "nearest", edges, count * len(xs), count=count, xs=xs, ys=ys, srid=self.space.srid
        )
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
            self._read_small("small_by_id", self._edges, self._atlas.count_rows(ids), ids=ids)

    def _batches_of_ids(self, rows: Iterable[int]) -> Iterator[list[int]]:
        ids = self._atlas.ids_of(rows)
        return (ids[start : start + BATCH] for start in range(0, len(ids), BATCH))

    def _read_small(
        self, query: str, edges: str, most_rows: int, **arguments: Any
    ) -> tuple[list[int], Any]:
        """Run a query that gathers `small_lines`, then fetch what it left out, once each.

        Gives the query's rows, and its columns.
        """
        largest = self._room // max(most_rows, 1)
        rows, found = self._gather(query, edges, False, largest=largest, **arguments)
        if has_names := "names" in found:
            named = zip(rows, found["names"] or (), strict=True)
            self._keep_names((row, name) for row, name in named if len(name or "") < largest)
        if missing := self._missing(rows, has_names):
            for ids in self._batches_of_ids(missing):
                self._read_any(ANY_BY_ID[has_names], edges, self._room, ids=ids)
        return rows, found

    def _read_any(self, query: str, edges: str, room: int, **arguments: Any) -> list[int]:
        """Run a query that gathers `first_lines`, then fetch the others. Gives the query's rows."""
        arguments |= {"room": room, "is_geography": self.space.has_arcs}
        rows, found = self._gather(query, edges, True, **arguments)
        if has_names := "names" in found:
            self._keep_names(zip(rows, found.pop("names") or (), strict=False))
        if missing := self._missing(rows, has_names):
            self.budget.tick(8 * len(rows))
            totals = pairwise([0, *memoryview(found["totals"]).cast("q")])
            sizes = {row: b - a for row, (a, b) in zip(rows, totals, strict=True) if row in missing}
            for batch, size in _batches_by_size(sizes, self._room):
                require_room(self._call, size, "the lines and names of the edges")
                # Other rows with the same ids may take up the room, so each attempt gets more.
                ids = self._atlas.ids_of(batch)
                self._read_any(ANY_BY_ID[has_names], edges, max(size, 2 * room), ids=ids)
        return rows

    def _missing(self, rows: list[int], needs_names: bool) -> set[int]:
        return {*rows}.difference(self._names if needs_names else self.known) - {-1}

    def _keep_names(self, named: Iterable[tuple[int, str | None]]) -> None:
        new = {row: name for row, name in named if row not in self._names}
        self.budget.keep(128 * len(new) + sum(map(len, filter(None, new.values()))))
        self._names |= new

    def _gather(
        self, query: str, edges: str, is_last_chance: bool, **arguments: Any
    ) -> tuple[list[int], Any]:
        """Run one query and keep its lines. Gives their rows, and the query's other columns."""
        try:
            (found,) = self._run(f"streets.{query}", edges=edges, **arguments)
            columns = [found.pop(name) or b"" for name in ATLAS_COLUMNS]
            return self._atlas.add(columns, is_last_chance), found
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


def _batches_by_size(sizes: dict[int, int], room: int) -> Iterator[tuple[list[int], int]]:
    """Rows that fit in the room together, or else a single row, and their total size."""
    batch: list[int] = []
    total = 0
    for row, size in sizes.items():
        if batch and (total + size > room or len(batch) == BATCH):
            yield batch, total
            batch, total = [], 0
        batch.append(row)
        total += size
    if batch:
        yield batch, total


def _extremes(
    west: float, south: float, east: float, north: float
) -> tuple[list[float], list[float]]:
    """The longitudes and latitudes at which a box on the globe reaches farthest along an axis."""
    xs = [west, east, *(x for x in range(-360, 361, 90) if west < x < east)]
    ys = [max(south, -90), min(north, 90), *([0] if south < 0 < north else [])]
    return [wrapped(x, 0) for x in xs], ys


def _unstable_edges() -> SqlError:
    hint = "Give each edge an id and vertices that do not depend on the order of rows."
    return SqlError(errors.INVALID_PARAMETER, "the edges differ from one reading to the next", hint)
