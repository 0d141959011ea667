import asyncio
import datetime
from decimal import Decimal
from typing import Any

import pytest
import sqlalchemy as sa
from geoalchemy2 import Geometry, WKTElement
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.ext.asyncio import create_async_engine
from sqlalchemy.orm import DeclarativeBase, Mapped, Session, mapped_column

import kpaths.sqlalchemy as kp
from kpaths_sql.signatures import FUNCTIONS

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


@pytest.fixture
def session(db):
    """Parallel roads from 1 to 2 with awkward names, costing 1 to 5, and one on from 2 to 3."""
    db.extension("kpaths_postgis")
    engine = sa.create_engine(url(db, "psycopg"))
    Base.metadata.create_all(engine)
    with Session(engine) as session:
        for id, name in enumerate(AWKWARD, 1):
            line = f"SRID=3067;LINESTRING(0 0, 5 {id - 1}, 10 0)"
            session.add(Road(id=id, source=1, target=2, cost=id, name=name, geom=line))
        line = "SRID=3067;LINESTRING(10 0, 30 0)"
        session.add(Road(id=9, source=2, target=3, cost=7, name="last", geom=line))
        session.commit()
        yield session
    engine.dispose()


def cost_statement(edges, end=2):
    return sa.select(kp.kp_dijkstraCost(edges, 1, end).c.agg_cost)


def test_each_function_gives_the_rows_and_types_of_sql(db, session):
    pairs = sa.select(Road.source, Road.target).where(Road.id > 4)
    calls = {
        "kp_dijkstra('roads', 1, 3)": kp.kp_dijkstra(ROADS, 1, 3),
        "kp_dijkstra('roads', ARRAY[2, 3], 1, false)": kp.kp_dijkstra(
            Road, (2, 3), 1, directed=False
        ),
        "kp_dijkstraCost('roads', 'TABLE roads')": kp.kp_dijkstraCost("roads", combinations=pairs),
        "kp_dijkstraCostMatrix('roads', '{1,2}')": kp.kp_dijkstraCostMatrix(
            Road, sa.select(Road.source)
        ),
        "kp_dijkstraVia('roads', '{1,2,3}')": kp.kp_dijkstraVia(ROADS.subquery(), [1, 2, 3]),
        "kp_dijkstraNear('roads', 1, ARRAY[2, 3])": kp.kp_dijkstraNear(ROADS, 1, range(2, 4)),
        "kp_dijkstraNearCost('roads', ARRAY[1, 2], ARRAY[3], global => false)": (
            kp.kp_dijkstraNearCost(ROADS, [1, 2], [3], global_=False)
        ),
        "kp_drivingDistance('roads', 1, 5)": kp.kp_drivingDistance(sa.text("TABLE roads"), 1, 5),
        "kp_ksp('roads', 1, 3, 2)": kp.kp_ksp(ROADS, 1, 3, 2, schema="public"),
        "kp_kspCost('roads', 1, 3, 9, loops => true)": kp.kp_kspCost(ROADS, 1, 3, k=9, loops=True),
        "kp_sidetracks('roads', 3)": kp.kp_sidetracks(ROADS, 3),
        "kp_alternatives('roads', 1, 2, max_stretch => 2)": kp.kp_alternatives(
            ROADS, 1, 2, max_stretch=2
        ),
    }
    assert {f"kp_{function.name}" for function in FUNCTIONS} == {sql.split("(")[0] for sql in calls}
    for sql, table in calls.items():
        rows = session.execute(sa.select(table)).all()
        assert rows == db(f"SELECT * FROM {sql}") != []
        assert [type(value) for value in rows[0]] == [c.type.python_type for c in table.c]


@pytest.mark.parametrize("conforming", ["on", "off"])
def test_a_bound_value_stays_a_value_and_is_never_an_old_one(session, conforming):
    session.execute(sa.text(f"SET standard_conforming_strings = {conforming}"))
    late = cost_statement(ROADS.where(Road.name == sa.bindparam("name")))
    for id, name in enumerate(AWKWARD, 1):
        for condition in (
            Road.name == name,
            Road.name.in_([name] * id),
            Road.name.not_in(set(AWKWARD) - {name}),
            Road.name.contains(name, autoescape=True) & (Road.id % 100 == id),
            sa.text("name = :name AND name NOT LIKE '%zz%'").bindparams(name=name),
        ):
            assert session.scalar(cost_statement(ROADS.where(condition))) == id
        assert session.scalar(late, {"name": name}) == id


def test_the_statement_cache_is_in_use(session):
    results = [
        session.connection().execute(cost_statement(ROADS.where(Road.id == n))) for n in (2, 3)
    ]
    assert [result.scalar() for result in results] == [2, 3]
    assert results[1].context.cache_hit.name == "CACHE_HIT"


def test_values_of_other_types_keep_their_meaning(session):
    cte = ROADS.where(Road.id > 3).cte()
    for edges, expected in (
        (ROADS.where(Road.toll < Decimal("1.04"), Road.cost > 1.5), 2),
        (ROADS.where(Road.opened > datetime.date(2001, 1, 1)), None),
        (ROADS.where(Road.tags.contains({"a": "it's"}), Road.tags["a"].astext == "it's"), 1),
        (ROADS.where(Road.geom.ST_Intersects(WKTElement("POINT(5 2)", 3067))), 3),
        (ROADS.where(Road.id.in_([])), None),
        (ROADS.order_by(Road.id.desc()).limit(2), 5),
        (sa.select(cte), 4),
        (sa.union_all(ROADS.where(Road.id == 5), ROADS.where(Road.id == 4)), 4),
    ):
        assert session.scalar(cost_statement(edges)) == expected


def test_an_empty_list_gives_no_rows(session):
    assert session.execute(cost_statement(ROADS, end=[])).all() == []


def test_it_joins_to_orm_classes_and_geometry(session):
    route = kp.kp_dijkstra(ROADS.where(Road.cost > 1), 1, 3)
    joined = sa.select(Road, Road.geom.ST_NPoints()).join(route, route.c.edge == Road.id)
    rows = session.execute(joined.order_by(route.c.seq))
    assert [(road.id, points) for road, points in rows] == [(2, 3), (9, 2)]


def test_it_takes_vertices_from_earlier_tables(session):
    costs = kp.kp_dijkstraCost(ROADS, Road.source, 3)
    statement = sa.select(Road.id, costs.c.agg_cost).where(Road.id > 4).order_by(Road.id)
    assert session.execute(statement).all() == [(5, 8), (9, 7)]


def test_kp_route_returns_geometry(session):
    route = kp.kp_route(Road, WKTElement("POINT(0 0)", 3067), sa.func.ST_Point(20, 1, 3067))
    row = session.execute(sa.select(route, route.c.geom.ST_Length().label("length"))).one()
    assert (row.agg_cost, row.edges, row.geom.srid, row.length) == (4.5, [1, 9], 3067, 20)


@pytest.mark.parametrize("driver", ["psycopg", "asyncpg"])
def test_async(db, session, driver):
    async def costs():
        engine = create_async_engine(url(db, driver))
        async with engine.connect() as connection:
            edges = [ROADS.where(Road.name.in_([name]), Road.cost > 0.5) for name in AWKWARD]
            found = [await connection.scalar(cost_statement(each, [2])) for each in edges]
        await engine.dispose()
        return found

    assert asyncio.run(costs()) == [1, 2, 3, 4, 5]


def test_arguments_that_fit_no_overload_are_refused():
    for attempt in (
        lambda: kp.kp_dijkstraNear(ROADS, 1, 2),
        lambda: kp.kp_drivingDistance(ROADS, 1, 2, equicost=True),
        lambda: kp.kp_ksp(ROADS, 1, 2),
        lambda: kp.kp_dijkstra(ROADS, 1, 2, combinations="pairs"),
    ):
        with pytest.raises(TypeError, match="kp_"):
            attempt()
