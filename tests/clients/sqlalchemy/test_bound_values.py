"""As an edges query, a select() gives the rows that it gives alone, whatever it binds."""

import asyncio
import enum
import operator
import uuid
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from ipaddress import ip_address, ip_interface, ip_network
from math import inf, nan

import pytest
import sqlalchemy as sa
from geoalchemy2 import Geometry, WKTElement
from sqlalchemy.dialects import postgresql as pg
from sqlalchemy.ext.asyncio import create_async_engine

import kpaths.sqlalchemy as kp
from tests.clients.sqlalchemy.support import AWKWARD, url

Surface = enum.Enum("Surface", {"paved": 1, "it's mud": 2, "sand": 3})
NOON = datetime(2020, 3, 4, 12, 0, 0, 123456)
EAST = timezone(timedelta(hours=5, minutes=30))


class Cents(sa.TypeDecorator):
    impl, cache_ok = sa.Integer, True

    def process_bind_param(self, value, dialect):
        return None if value is None else round(value * 100)


class Words(sa.TypeDecorator):
    """Lists that are no arrays."""

    impl, cache_ok = sa.Text, True

    def process_bind_param(self, value, dialect):
        return " ".join(value or ["nothing"])


class Signed(sa.TypeDecorator):
    """Changed on the server, by an expression with a parameter of its own."""

    impl, cache_ok = sa.Text, True

    def bind_expression(self, value):
        return sa.func.replace(value, "a", "100%'", type_=self)


def ranges(a, b, c):
    return [pg.Range(a, b), pg.Range(b, c, bounds="(]"), pg.Range(None, b), pg.Range(empty=True)]


# A column's type, the values in its rows, and further values to compare them with.
COLUMNS = {
    "real": (sa.REAL(), [0.1, 0.5, 1e-30, nan], [Decimal("0.1"), 1]),
    "short_float": (sa.Float(24), [0.1, 0.5], []),
    "double": (sa.Double(), [0.1 + 0.2, 0.3, -inf, -1.5], [1, Decimal("0.3")]),
    "numeric": (sa.Numeric(4, 1), [Decimal("1.0"), Decimal("1.1"), -2], [Decimal("1.04"), 1.1]),
    "small": (sa.SmallInteger(), [1, -2, 3], [1.4, Decimal("2.6"), 70_000, True]),
    "big": (sa.BigInteger(), [-(2**63), 2**53 + 1, 0], [2**53, 2.0**53]),
    "boolean": (sa.Boolean(), [True, False], []),
    "text": (sa.Text(), [*AWKWARD, "", "NULL", '{"a",b}'], []),
    "varchar": (sa.String(3), ["abc", "ab "], ["abcd", "ab"]),
    "char": (sa.CHAR(3), ["abc", "a"], ["abcd", "a  "]),
    "collated": (sa.String(collation="POSIX"), ["a", "B"], []),
    "citext": (pg.CITEXT(), ["a", "B"], ["A"]),
    "enum": (sa.Enum(Surface), list(Surface), ["sand"]),
    "plain_enum": (sa.Enum("x", "y", native_enum=False), ["x", "y"], ["xy"]),
    "date": (sa.Date(), [NOON.date(), date(2020, 4, 3), date.min], [NOON, "2020-03-04"]),
    "timestamp": (sa.DateTime(), [NOON, NOON.replace(hour=0)], [NOON.date()]),
    "zoned": (sa.DateTime(True), [NOON.replace(tzinfo=z) for z in (UTC, EAST)], [NOON]),
    "seconds": (pg.TIMESTAMP(precision=0), [NOON, NOON.replace(hour=1)], []),
    "time": (sa.Time(), [NOON.time(), time(0)], []),
    "interval": (sa.Interval(), [timedelta(-1, 5, 7), timedelta(40), timedelta(0)], []),
    "uuid": (sa.Uuid(), [uuid.UUID(int=1), uuid.UUID(int=2**127)], [str(uuid.UUID(int=1))]),
    "uuid_text": (sa.Uuid(as_uuid=False), [str(uuid.UUID(int=n)) for n in (1, 2)], []),
    "bytes": (sa.LargeBinary(), [b"\0'\\\xff", b"", b"a"], []),
    "bits": (pg.BIT(3), ["101", "100"], ["1", "1011"]),
    "inet": (pg.INET(), [ip_address("10.0.0.1"), ip_interface("10.0.0.1/8")], ["10.0.0.1"]),
    "cidr": (pg.CIDR(), [ip_network("10.0.0.0/8"), ip_network("::/0")], ["10.0.0.0/8"]),
    "mac": (pg.MACADDR(), ["08:00:2b:01:02:03", "08:00:2b:01:02:04"], []),
    "money": (pg.MONEY(), ["1.50", "2"], []),
    "jsonb": (pg.JSONB(), [{"a": "it's", "n": [1, 2.5]}, {"a": None}, [1, 2], "x", 3], [[]]),
    "hstore": (pg.HSTORE(), [{"a": "it's"}, {"b": None}], []),
    "integers": (pg.ARRAY(sa.Integer), [[2], [1, 2], [], [None, 3]], []),
    "table": (pg.ARRAY(sa.Integer, dimensions=2), [[[1, 2], [3, 4]], [[1], [2]]], []),
    "reals": (pg.ARRAY(sa.REAL), [[0.1], [0.5, 1e-30]], []),
    "texts": (pg.ARRAY(sa.Text), [AWKWARD, ["NULL"], [None], ['"{,}']], []),
    "enums": (pg.ARRAY(sa.Enum(Surface)), [list(Surface), [Surface.sand]], []),
    "dates": (pg.ARRAY(sa.Date), [[NOON.date()], [date(2020, 4, 3)] * 2], []),
    "intervals": (pg.ARRAY(sa.Interval), [[timedelta(-1, 5, 7)], [timedelta(1)] * 2], []),
    "uuids": (pg.ARRAY(sa.Uuid), [[uuid.UUID(int=1)], [uuid.UUID(int=2)] * 2], []),
    "blobs": (pg.ARRAY(sa.LargeBinary), [[b"\0\\"], [b"a", b""]], []),
    "documents": (pg.ARRAY(pg.JSONB, dimensions=1), [[{"a": '"'}], [1, [2]]], []),
    "spans": (pg.ARRAY(pg.INT4RANGE), [[pg.Range(1, 2)], ranges(1, 5, 9)], []),
    "int_range": (pg.INT4RANGE(), ranges(1, 5, 9), []),
    "number_range": (pg.NUMRANGE(), ranges(*map(Decimal, ("0.1", "0.2", "3"))), []),
    "date_range": (pg.DATERANGE(), ranges(*(date(2020, n, 5) for n in (1, 2, 3))), []),
    "multirange": (pg.INT4MULTIRANGE(), [[pg.Range(1, 2), pg.Range(4, 6)], []], []),
    "domain": (pg.DOMAIN("positive", sa.Integer(), check="VALUE > 0"), [1, 2], [-1]),
    "cents": (Cents(), [0.1, 2.5], []),
    "words": (Words(), [["a", "b"], ["c"]], []),
    "signed": (Signed(), ["a", "bab"], []),
    "geometry": (Geometry(), [WKTElement("POINT(1 2)"), "POINT(0.1 3)"], []),
}
TABLE = sa.Table(
    "things",
    sa.MetaData(),
    sa.Column("id", sa.Integer),
    *(sa.Column(name, type) for name, (type, _, _) in COLUMNS.items()),
)
C = TABLE.c
EDGES = sa.select(C.id, sa.literal(0).label("source"), C.id.label("target"), C.id.label("cost"))


def conditions():
    """Each with the parameters to execute it with."""
    for name, (_, stored, others) in COLUMNS.items():
        column = C[name]
        for value in stored + others:
            yield operator.ne(column, value), {}
        for values in stored, stored[:1], [stored[1], None], stored[:1] + others, []:
            yield column.in_(values), {}
        for values in stored[1:], []:
            yield column.not_in(values), {}
        for value in stored[0], None:
            yield column.is_distinct_from(sa.bindparam("late")), {"late": value}
    for value in 0.1, Decimal("0.1"), 1, "0.1", None:
        yield sa.text('"real" > :late'), {"late": value}
    for name in "date", "enum", "bytes", "interval", "inet", "integers", "zoned", "uuid":
        value = "sand" if name == "enum" else COLUMNS[name][1][0]
        yield sa.text(f'"{name}" = :late'), {"late": value}
        untyped = sa.bindparam("late", expanding=True)
        yield sa.text(f'"{name}" IN :late').bindparams(untyped), {"late": [value]}
    for condition in (
        C.real.between(0.1, 0.4),
        C.small / 2 > 0,
        C.double * -1 > 1,
        C.date + timedelta(days=1) > NOON,
        C.text.like("100\\%%"),
        C.text.regexp_match("\\\\"),
        C.jsonb["a"].astext == "it's",
        C.jsonb[0].as_integer() == 1,
        C.jsonb["n", 1].as_float() == 2.5,
        C.jsonb.contains({"n": [1]}),
        C.jsonb.has_key("a"),
        C.jsonb.has_any(pg.array(["n", "x"])),
        C.jsonb.path_exists("$.n[*] ? (@ > 2)"),
        C.jsonb == sa.JSON.NULL,
        C.hstore["a"] == "it's",
        C.integers.contains([2]),
        C.integers[1] == 2,
        C.integers[1:1] == [1],
        sa.any_(C.reals) == 0.1,
        C.small == sa.any_(sa.literal([1, 3])),
        C.int_range.contains(3),
        C.int_range.overlaps(pg.Range(6, 7)),
        C.date_range.contains(date(2020, 1, 9)),
        C.inet.op("<<")("10.0.0.0/16"),
        C.geometry.ST_DWithin(WKTElement("POINT(1 2.5)"), 0.6),
        C.real > sa.bindparam("written", 0.1, literal_execute=True),
        C.id.in_(range(2, 3000)),
        C.id.in_(reached(EDGES.where(C.real != 0.1, C.enum.in_([Surface.paved, Surface.sand])))),
    ):
        yield condition, {}


def reached(edges):
    return sa.select(kp.kp_dijkstraCost(edges, 0, range(1, 10)).c.end_vid)


def fill(connection):
    TABLE.metadata.create_all(connection)
    for row in range(9):
        values = {name: stored[row] for name, (_, stored, _) in COLUMNS.items() if stored[row:]}
        connection.execute(TABLE.insert().values(id=row + 1, **values))


def outcome(connection, statement, parameters):
    try:
        return sorted(connection.scalars(statement, parameters))
    except sa.exc.StatementError as error:
        return str(error.orig)


def differences(connection):
    # Literals must mean the same under any of these.
    connection.exec_driver_sql("SET TimeZone = 'Asia/Kolkata'")
    connection.exec_driver_sql("SET DateStyle = 'ISO, DMY'")
    found, results = [], []
    for condition, parameters in conditions():
        edges = EDGES.where(condition)
        alone = outcome(connection, edges, parameters)
        results.append(alone)
        if isinstance(alone, list):
            inside = outcome(connection, reached(edges), parameters)
            if inside != alone:
                shown = condition.compile(connection)
                found.append(f"{shown} {shown.params | parameters}: {alone} alone, but {inside}")
    # Drivers refuse a few of the values that are not of their column's type.
    assert sum(isinstance(rows, list) and 0 < len(rows) < 9 for rows in results) > len(results) / 2
    assert sum(isinstance(rows, str) for rows in results) < len(results) / 10
    return found


@pytest.mark.filterwarnings("ignore:.*does not refer to an OperatorClass")
@pytest.mark.parametrize("driver", ["psycopg", "asyncpg"])
def test_the_rows_are_those_of_the_select_alone(db, driver):
    for name in "postgis", "hstore", "citext":
        db.extension(name)
    with sa.create_engine(url(db, "psycopg"), poolclass=sa.NullPool).begin() as connection:
        fill(connection)

    async def compare():
        options = {"poolclass": sa.NullPool, "isolation_level": "AUTOCOMMIT"}
        async with create_async_engine(url(db, driver), **options).connect() as connection:
            return await connection.run_sync(differences)

    found = asyncio.run(compare())
    assert not found, "\n".join(found)
