import datetime
from decimal import Decimal
from typing import Any

import sqlalchemy as sa
from geoalchemy2 import Geometry, WKBElement
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

AWKWARD = ["it's", "back\\slash\\", "100% %s %(x)s %1$s", "\\'; DROP TABLE roads; --", ":x $1 $$ å"]


class Base(DeclarativeBase):
    pass


class Road(Base):
    __tablename__ = "roads"
    id: Mapped[int] = mapped_column(primary_key=True)
    source: Mapped[int]
    target: Mapped[int]
    cost: Mapped[float]
    name: Mapped[str] = mapped_column(sa.String(40))
    toll: Mapped[Decimal] = mapped_column(sa.Numeric(4, 1), default=1)
    opened: Mapped[datetime.date] = mapped_column(default=datetime.date(2000, 1, 1))
    tags: Mapped[Any] = mapped_column(JSONB, default={"a": "it's"})
    geom: Mapped[Any] = mapped_column(Geometry("LINESTRING", 3067))


ROADS = sa.select(Road.id, Road.source, Road.target, Road.cost)


def url(db, driver):
    given = dict(db.parameters)
    login = given.pop("user"), given.pop("password", None)
    query = {"host": given["host"], "port": str(given["port"])}
    return sa.URL.create(f"postgresql+{driver}", *login, database=given["dbname"], query=query)


def assert_same_as_sql(db, calls):
    """`calls` maps a call in SQL to the same in SQLAlchemy. Rows, names and types must agree."""
    engine = sa.create_engine(url(db, "psycopg"), poolclass=sa.NullPool)
    with engine.connect() as connection:
        for sql, table in calls.items():
            rows = connection.execute(sa.select(table)).all()
            expected = db.connection.execute(f"SELECT * FROM {sql}")
            assert [column.name for column in expected.description] == table.c.keys()
            assert [tuple(map(as_psycopg_gives, row)) for row in rows] == expected.fetchall() != []
            for value, column in zip(rows[0], table.c, strict=True):
                is_geometry = isinstance(column.type, Geometry)
                kind = WKBElement if is_geometry else column.type.python_type
                assert value is None or isinstance(value, kind), column


def as_psycopg_gives(value):
    return value.desc.upper() if isinstance(value, WKBElement) else value
