"""Load edges and forbidden turns into their two tables, in one transaction."""

import struct
from collections.abc import Iterable, Sequence
from typing import Any

import psycopg
from psycopg import errors

from kpaths.osm.database import Database, Table
from kpaths.osm.edges import Edge
from kpaths.osm.errors import CommandError
from kpaths.osm.layouts import ROADS, TURNS, Layout
from kpaths.osm.marks import Mark, write_mark
from kpaths.osm.reading import Coordinates
from kpaths.osm.replacing import check_replaceable, missing_columns
from kpaths.osm.saved_turns import check_can_save, hash_rows, save_users_turns
from kpaths.osm.summary import progress, status
from kpaths.osm.turns import EdgePath

SCHEMA_OF_TABLE = """coalesce(
    (SELECT nspname FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
     WHERE pg_class.oid = to_regclass(quote_ident(%s))), current_schema())"""
VIEWS_ON_TABLE = """ARRAY(
    WITH RECURSIVE found (oid) AS (
        SELECT %s::regclass::oid
        UNION
        SELECT ev_class FROM found
        JOIN pg_depend ON refclassid = 'pg_class'::regclass AND refobjid = found.oid
        JOIN pg_rewrite ON classid = 'pg_rewrite'::regclass AND objid = pg_rewrite.oid)
    TABLE found)"""
#: Extended WKB: little-endian, a line string with an SRID, and that SRID.
LINE_HEADER = struct.pack("<BII", 1, 0x20000002, 4326)


class Destination:
    """Making one checks all that can be known before the map is read, and changes nothing."""

    def __init__(self, connection: psycopg.Connection, name: str, may_replace: bool) -> None:
        self.database = database = Database(connection)
        self.may_replace = may_replace
        # kp_create_index needs it, whatever the database's default.
        connection.isolation_level = psycopg.IsolationLevel.READ_COMMITTED
        schema, table = self._resolve(name)
        self.roads = self._table(schema, table)
        self.turns = self._table(schema, f"{table}_turns")
        self._layouts = {self.roads: ROADS, self.turns: TURNS}
        existing = self._check_existing_tables()
        for each in self._layouts:
            if each not in existing and not database.may_create(each):
                raise CommandError(f"this role may not create {each.name}. Pass another --table.")
        self._may_create_extensions = database.value("current_setting('is_superuser')::bool")
        if not (self._may_create_extensions or {"kpaths", "postgis"} <= set(database.extensions())):
            raise CommandError(
                "this database needs kpaths and PostGIS. "
                "A superuser can run: CREATE EXTENSION kpaths_postgis CASCADE;"
            )

    def load(self, edges: Sequence[Edge], turns: Sequence[EdgePath]) -> str | None:
        """Returns a line for the summary if old turns were saved."""
        database = self.database
        with database.connection.transaction():
            self._create_extensions()
            new_tables = self._lock_or_create_tables()
            saved = save_users_turns(database, self.turns, self.roads)
            road_rows = map(_road_row, progress(edges, "Loading edges"))
            turn_rows = ((id, [*path], "Infinity") for id, path in enumerate(turns, 1))
            self._fill(self.roads, road_rows, is_new=self.roads in new_tables)
            self._fill(self.turns, turn_rows, is_new=self.turns in new_tables)
            if self.roads in new_tables:
                database.run("CREATE INDEX ON {roads} USING gist (geom)", roads=self.roads)
            write_mark(database, self.roads, Mark(ROADS.holds))
            write_mark(database, self.turns, Mark(TURNS.holds, hash_rows(database, self.turns)))
            with status("Building the index"):
                self._index()
        return saved

    def _resolve(self, name: str) -> tuple[str, str]:
        """The schema and the table that a name would mean in SQL."""
        try:
            parts = self.database.value("parse_ident(%s)", name)
        except errors.InvalidParameterValue:
            parts = []
        match parts:
            case [schema, table]:
                return schema, table
            case [table]:
                if schema := self.database.value(SCHEMA_OF_TABLE, table):
                    return schema, table
                raise CommandError(f"the search_path has no schema. Pass --table SCHEMA.{name}")
        raise CommandError(
            f"""{name!r} is not a table's name. Write it as in SQL: gis.roads, '"My roads"'."""
        )

    def _table(self, schema: str, bare_name: str) -> Table:
        if not self.database.is_short_enough(bare_name):
            raise CommandError(f"the name {bare_name} is too long for PostgreSQL")
        return self.database.table(schema, bare_name)

    def _check_existing_tables(self) -> list[Table]:
        """Returns those that exist, and raises unless they all may be replaced."""
        existing = [table for table in self._layouts if self.database.is_taken(table)]
        for table in existing:
            check_replaceable(self.database, table, self._layouts[table])
        if existing and not self.may_replace:
            raise CommandError(f"{existing[0].name} exists. Pass another --table, or --replace.")
        if self.turns in existing:
            check_can_save(self.database, self.turns)
        return existing

    def _create_extensions(self) -> None:
        if not self._may_create_extensions:
            return
        for name, cure in ("kpaths", "Run `kpaths install`"), ("postgis", "Install its package"):
            if not self.database.value("%s IN (SELECT name FROM pg_available_extensions)", name):
                raise CommandError(f"the server lacks the extension {name}. {cure} there.")
        self.database.run("CREATE EXTENSION IF NOT EXISTS kpaths_postgis CASCADE")

    def _lock_or_create_tables(self) -> list[Table]:
        """Afterwards both have all their columns, and no other writer. Returns the new ones."""
        existing = self._check_existing_tables()
        for table in existing:
            self.database.run("LOCK {table} IN SHARE ROW EXCLUSIVE MODE", table=table)
        # Whoever held a lock before us may have changed the tables.
        self._check_existing_tables()
        for table, layout in self._layouts.items():
            if table in existing:
                self._add_missing_columns(table, layout)
            else:
                columns = ", ".join(column.definition for column in layout.columns)
                self.database.run(f"CREATE TABLE {{table}} ({columns})", table=table)
        return [table for table in self._layouts if table not in existing]

    def _add_missing_columns(self, table: Table, layout: Layout) -> None:
        for column in missing_columns(self.database, table, layout):
            self.database.run(f"ALTER TABLE {{table}} ADD {column.definition}", table=table)

    def _fill(self, table: Table, rows: Iterable[Sequence[Any]], is_new: bool) -> None:
        """Give a table these rows and no others."""
        database = self.database
        # Not TRUNCATE: this way others go on routing on the old rows until the commit.
        database.run("DELETE FROM {table}", table=table)
        names = ", ".join(column.name for column in self._layouts[table].columns)
        statement = database.compose(f"COPY {{table}} ({names}) FROM stdin", table=table)
        with database.connection.cursor().copy(statement) as copy:
            for row in rows:
                copy.write_row(row)
        if is_new:
            database.run("ALTER TABLE {table} ADD PRIMARY KEY (id)", table=table)
        database.run("ANALYZE {table}", table=table)

    def _index(self) -> None:
        """Index the roads, and refresh the caller's indexes of views on them."""
        roads = self.database.value("%s::regclass::oid", self.roads.name)
        stale = self._indexes("NOT fresh")
        if roads not in self._indexes("true"):
            self._call("kp_create_index", roads)
        for edges in sorted(
            stale.intersection(self.database.value(VIEWS_ON_TABLE, self.roads.name))
        ):
            self._call("kp_refresh_index", edges)

    def _indexes(self, condition: str) -> set[int]:
        rows = self.database.run(
            f"""SELECT oid FROM {{kpaths}}.kp_indexes JOIN pg_class ON oid = edges
                WHERE pg_has_role(relowner, 'USAGE') AND {condition}"""
        )
        return {oid for (oid,) in rows}

    def _call(self, function: str, edges: int) -> None:
        self.database.run(f"SELECT {{kpaths}}.{function}({edges}::oid::regclass)")


def _road_row(edge: Edge) -> tuple[Any, ...]:
    ends, road = (edge.source, edge.target), edge.road
    about = edge.metres, road.name, road.highway, edge.way
    return edge.id, *ends, *edge.costs, *about, _geometry(edge.line)


def _geometry(line: Sequence[Coordinates]) -> str:
    numbers = (number for position in line for number in (position.real, position.imag))
    return (LINE_HEADER + struct.pack(f"<I{2 * len(line)}d", len(line), *numbers)).hex()
