import asyncio
import datetime
from decimal import Decimal

import pytest
import sqlalchemy as sa
from geoalchemy2 import Geometry, WKTElement
from sqlalchemy.ext.asyncio import create_async_engine

import kpaths.sqlalchemy as kp
from kpaths.sqlalchemy.call import call
from kpaths_sql.vocabulary import Function, fields
from tests.clients.sqlalchemy.support import AWKWARD, ROADS, Road, url


def cost_statement(edges, end=2):
    return sa.select(kp.kp_dijkstraCost(edges, 1, end).c.agg_cost)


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
        lambda: kp.kp_dijkstra(ROADS),
        lambda: kp.kp_dijkstra(ROADS, 1, 2, direct=False),
    ):
        with pytest.raises(TypeError, match="kp_"):
            attempt()


def echo(db, declared, **arguments):
    """A call of a function that gives its arguments back."""
    own = fields(declared)
    columns = tuple(field._replace(name=f"its_{field.name}", default=None) for field in own)
    db(f"""CREATE OR REPLACE FUNCTION kp_echo({", ".join(f"{f.name} {f.type}" for f in own)})
           RETURNS TABLE ({", ".join(f"{c.name} {c.type}" for c in columns)})
           LANGUAGE sql AS 'SELECT {", ".join(field.name for field in own)}'""")
    return sa.select(call(Function("echo", "", (own,), columns, ""), {}, **arguments))


def test_lists_of_geometries_and_of_numbers_come_in_every_form(db, session):
    point = WKTElement("POINT(1 2)", 3067)
    stored = session.scalar(sa.select(sa.func.ST_Point(1, 2, 3067, type_=Geometry)))
    for points, costs, count in (
        ([point, stored, "SRID=3067;POINT(1 2)", sa.func.ST_Point(1, 2, 3067)], [1, 2.5, 3, 4], 4),
        (sa.select(sa.func.ST_Point(1, 2, 3067)), sa.select(Road.cost).where(Road.id == 1), 1),
        ((point,), [sa.literal(1)], 1),
        ([], [], 0),
    ):
        given = echo(db, "points geometry[], costs float8[]", points=points, costs=costs).subquery()
        is_right = sa.text("'SRID=3067;POINT(1 2)'::geometry = ALL(its_points)")
        counts = sa.select(*map(sa.func.cardinality, given.c)).where(is_right)
        assert session.execute(counts).all() == [(count, count)]


def test_what_is_left_out_has_its_default_and_a_letter_is_not_cut(db, session):
    declared = "side char, far float8 'Infinity', turns_sql text NULL, ends geometry[] NULL"
    for left_out in ({}, {"turns": None, "ends": None}):
        row = session.execute(echo(db, declared, side="rubbish", **left_out)).one()
        assert row == ("rubbish", float("inf"), None, None)


def test_a_selected_geometry_stays_a_geometry(db, session):
    for lines in (sa.select(Road), sa.select(Road.geom.ST_Reverse().label("geom"))):
        text = session.scalar(echo(db, "lines_sql text", lines=lines))
        assert db(f"SELECT DISTINCT pg_typeof(geom)::text FROM ({text}) AS q") == [("geometry",)]


def test_a_condition_may_serve_the_edges_and_the_outer_statement(session):
    for condition in Road.id.in_([2, 3]), Road.name == AWKWARD[1]:
        route = kp.kp_dijkstra(ROADS.where(condition), 1, 2)
        statement = sa.select(Road.id).join(route, route.c.edge == Road.id).where(condition)
        assert session.scalars(statement).all() == [2]


def test_a_statement_can_be_printed_with_its_values(db, session):
    edges = ROADS.where(Road.name.in_(AWKWARD[:2]), Road.cost > 1.5, Road.id.not_in([]))
    named = sa.dialects.postgresql.dialect(paramstyle="named")
    named._backslash_escapes = False
    sql = cost_statement(edges).compile(dialect=named, compile_kwargs={"literal_binds": True})
    assert db(str(sql)) == [(2,)]
    assert "kp_dijkstracost" in str(cost_statement(edges))
