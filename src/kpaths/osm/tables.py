"""Load edges and forbidden turns into their two tables, in one transaction."""

import struct
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import psycopg
from psycopg import errors
from psycopg.sql import SQL, Composed, Identifier

from kpaths.osm.edges import Edge
from kpaths.osm.errors import CommandError
from kpaths.osm.reading import Place
from kpaths.osm.summary import progress, status
from kpaths.osm.turns import EdgePath

ROAD_COLUMNS = {
    "id": "bigint NOT NULL",
    "source": "bigint NOT NULL",
    "target": "bigint NOT NULL",
    "cost": "float8 NOT NULL",
    "reverse_cost": "float8 NOT NULL",
    "length_m": "float8",
    "name": "text",
    "highway": "text",
    "osm_id": "bigint",
    "geom": "{postgis}.geometry(LineString, 4326) NOT NULL",
}
TURN_COLUMNS = {"id": "bigint NOT NULL", "path": "bigint[] NOT NULL", "cost": "float8 NOT NULL"}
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


class Table(NamedTuple):
    """`name` is as PostgreSQL would show it, with the quotes that it needs."""

    identifier: Identifier
    name: str
    columns: Mapping[str, str]


class Destination:
    """Making one checks all that can be known before the map is read, and changes nothing."""

    def __init__(self, connection: psycopg.Connection, name: str, may_replace: bool) -> None:
        self.connection = connection
        self.may_replace = may_replace
        #: The names of the tables that had other columns, and were made anew.
        self.dropped: list[str] = []
        # kp_create_index needs it, whatever the database's default.
        connection.isolation_level = psycopg.IsolationLevel.READ_COMMITTED
        schema, table = self._resolve(name)
        self.roads = self._table(schema, table, ROAD_COLUMNS)
        self.turns = self._table(schema, f"{table}_turns", TURN_COLUMNS)
        is_there = [self._exists(each) for each in (self.roads, self.turns)]
        if not (all(is_there) or self._value("has_schema_privilege(%s, 'CREATE')", schema)):
            raise CommandError(f"this role may not create {self.roads.name}. Pass another --table.")
        self._may_create_extensions = self._value("current_setting('is_superuser')::bool")
        if not (self._may_create_extensions or {"kpaths", "postgis"} <= set(self._extensions())):
            raise CommandError(
                "this database needs kpaths and PostGIS. "
                "A superuser can run: CREATE EXTENSION kpaths_postgis CASCADE;"
            )

    def load(self, edges: Sequence[Edge], turns: Sequence[EdgePath]) -> None:
        with self.connection.transaction():
            self._create_extensions()
            if self._fill(self.roads, map(_road_row, progress(edges, "Loading edges"))):
                self._run("CREATE INDEX ON {table} USING gist (geom)", self.roads)
            self._fill(self.turns, ((id, [*path], "Infinity") for id, path in enumerate(turns, 1)))
            with status("Building the index"):
                self._index()

    def _resolve(self, name: str) -> tuple[str, str]:
        """The schema and the table that a name would mean in SQL."""
        try:
            parts = self._value("parse_ident(%s)", name)
        except errors.InvalidParameterValue:
            parts = []
        match parts:
            case [schema, table]:
                return schema, table
            case [table]:
                if schema := self._value(SCHEMA_OF_TABLE, table):
                    return schema, table
                raise CommandError(f"the search_path has no schema. Pass --table SCHEMA.{name}")
        raise CommandError(
            f"""{name!r} is not a table's name. Write it as in SQL: gis.roads, '"My roads"'."""
        )

    def _table(self, schema: str, table: str, columns: Mapping[str, str]) -> Table:
        if self._value("%s::text::name", table) != table:
            raise CommandError(f"the name {table} is too long for PostgreSQL")
        name = self._value("format('%%I.%%I', %s::text, %s::text)", schema, table)
        return Table(Identifier(schema, table), name, columns)

    def _exists(self, table: Table) -> bool:
        kind = self._value("(SELECT relkind FROM pg_class WHERE oid = to_regclass(%s))", table.name)
        if kind not in (None, "r", "p"):
            raise CommandError(f"{table.name} exists, and is not a table. Pass another --table.")
        if kind and not self.may_replace:
            effect = "" if self._has_columns(table) else ", which drops it as it has other columns"
            raise CommandError(f"{table.name} exists. Pass another --table, or --replace{effect}.")
        referrer = self._value(
            """(SELECT min(conrelid::regclass::text) FROM pg_constraint
                WHERE confrelid = to_regclass(%s))""",
            table.name,
        )
        if referrer:
            raise CommandError(
                f"{referrer} has a foreign key to {table.name}, whose ids would change. "
                "Drop that key, or pass another --table."
            )
        return kind is not None

    def _has_columns(self, table: Table) -> bool:
        sql = "ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = %s::regclass)"
        return set(table.columns) <= set(self._value(sql, table.name))

    def _extensions(self) -> dict[str, Identifier]:
        """The schema of each."""
        rows = self.connection.execute("""SELECT extname, nspname FROM pg_extension
                                          JOIN pg_namespace n ON n.oid = extnamespace""")
        return {name: Identifier(schema) for name, schema in rows}

    def _create_extensions(self) -> None:
        if not self._may_create_extensions:
            return
        for name, cure in ("kpaths", "Run `kpaths install`"), ("postgis", "Install its package"):
            if not self._value("%s IN (SELECT name FROM pg_available_extensions)", name):
                raise CommandError(f"the server lacks the extension {name}. {cure} there.")
        self.connection.execute("CREATE EXTENSION IF NOT EXISTS kpaths_postgis CASCADE")

    def _fill(self, table: Table, rows: Iterable[Sequence[Any]]) -> bool:
        """Give a table these rows and no others, and tell whether it is a new one."""
        is_new = not self._empty(table)
        if is_new:
            columns = ", ".join(f"{name} {type}" for name, type in table.columns.items())
            self._run(f"CREATE TABLE {{table}} ({columns})", table)
        statement = self._compose(f"COPY {{table}} ({', '.join(table.columns)}) FROM stdin", table)
        with self.connection.cursor().copy(statement) as copy:
            for row in rows:
                copy.write_row(row)
        if is_new:
            self._run("ALTER TABLE {table} ADD PRIMARY KEY (id)", table)
        self._run("ANALYZE {table}", table)
        return is_new

    def _empty(self, table: Table) -> bool:
        """False if no table is left: there was none, or one with other columns."""
        if not self._exists(table):
            return False
        if not self._has_columns(table):
            try:
                self._run("DROP TABLE {table}", table)
            except errors.DependentObjectsStillExist as error:
                raise CommandError(
                    f"{table.name} has other columns than an import makes, and "
                    f"{error.diag.message_detail}. Pass another --table."
                ) from None
            self.dropped.append(table.name)
            return False
        # Not TRUNCATE: this way others go on routing on the old rows until the commit.
        self._run("LOCK {table} IN SHARE ROW EXCLUSIVE MODE; DELETE FROM {table}", table)
        return True

    def _index(self) -> None:
        """Index the roads, and refresh the caller's indexes of views on them."""
        roads = self._value("%s::regclass::oid", self.roads.name)
        stale = self._indexes("NOT fresh")
        if roads not in self._indexes("true"):
            self._call("kp_create_index", roads)
        for edges in sorted(stale.intersection(self._value(VIEWS_ON_TABLE, self.roads.name))):
            self._call("kp_refresh_index", edges)

    def _indexes(self, condition: str) -> set[int]:
        rows = self._run(f"""SELECT oid FROM {{kpaths}}.kp_indexes JOIN pg_class ON oid = edges
                             WHERE pg_has_role(relowner, 'USAGE') AND {condition}""")
        return {oid for (oid,) in rows}

    def _call(self, function: str, edges: int) -> None:
        self._run(f"SELECT {{kpaths}}.{function}({edges}::oid::regclass)")

    def _compose(self, sql: str, table: Table | None) -> Composed:
        """{table} stands for the table, and {kpaths} and {postgis} for their schemas."""
        return SQL(sql).format(**self._extensions() | {"table": table and table.identifier})

    def _run(self, sql: str, table: Table | None = None) -> psycopg.Cursor:
        return self.connection.execute(self._compose(sql, table))

    def _value(self, expression: str, *values: Any) -> Any:
        return self.connection.execute(f"SELECT {expression}", values).fetchall()[0][0]


def _road_row(edge: Edge) -> tuple[Any, ...]:
    ends, road = (edge.source, edge.target), edge.road
    about = edge.metres, road.name, road.highway, edge.way
    return edge.id, *ends, *edge.costs, *about, _geometry(edge.line)


def _geometry(line: Sequence[Place]) -> str:
    numbers = (number for place in line for number in (place.real, place.imag))
    return (LINE_HEADER + struct.pack(f"<I{2 * len(line)}d", len(line), *numbers)).hex()
