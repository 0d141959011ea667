import sqlalchemy as sa

import kpaths.sqlalchemy as kp
from tests.clients.sqlalchemy.support import AWKWARD, ROADS, Road, assert_same_as_sql


def test_a_class_and_a_plain_select_are_served_by_the_index(db, session):
    db("SELECT kp_create_index('roads')")
    assert_same_as_sql(db, {"kp_explain('roads')": kp.kp_explain(Road, schema="public")})
    every = Road, ROADS, sa.select(Road), ROADS.where(Road.id > 1)
    methods = [session.scalar(sa.select(kp.kp_explain(edges).c.method)) for edges in every]
    assert methods == ["hierarchy", "hierarchy", "hierarchy", "read"]


def test_an_override_is_the_edges_of_any_function(db, session):
    db("SELECT kp_create_index('roads')")
    closed = sa.select(Road.id, sa.literal(-1).label("cost"))
    ends = sa.func.ST_Point(0, 0, 3067), sa.func.ST_Point(30, 0, 3067)
    for count in 1, 2:
        edges = kp.kp_override(Road, closed.where(Road.name.in_(AWKWARD[:count])))
        for rows in kp.kp_dijkstraCost(edges, 1, 3), kp.kp_route(edges, *ends):
            assert session.scalar(sa.select(rows.c.agg_cost)) == 8 + count
        how = kp.kp_explain(edges)
        assert session.scalar(sa.select(how.c.method)) == "hierarchy"
