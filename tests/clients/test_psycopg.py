import pytest

from tests.database import EDGES


@pytest.mark.parametrize("mark", ["%s", "%b", "%t"])
@pytest.mark.parametrize("end", [2, 70_000, 2**40])
def test_ints_and_lists_need_no_casts(db, mark, end):
    db.load([(1, 1, end, 3)])
    for function, *arguments in (
        ("kp_dijkstra", 1, end),
        ("kp_dijkstra", [1], end),
        ("kp_dijkstraCost", 1, [1, end]),
        ("kp_ksp", [1], [end], 2, False),
        ("kp_dijkstraCostMatrix", [1, end]),
        ("kp_dijkstraVia", [1, end]),
        ("kp_dijkstraNear", 1, [end], True, 2),
        ("kp_drivingDistance", [1], 3),
        ("kp_drivingDistance", 1, 3.5),
    ):
        sql = f"SELECT max(agg_cost) FROM {function}(%s, {', '.join([mark] * len(arguments))})"
        assert db.connection.execute(sql, (EDGES, *arguments), prepare=True).fetchall() == [(3,)]


def test_an_empty_list_has_no_type_and_so_needs_a_cast(db):
    db.load([(1, 1, 2, 3)])
    with db.fails("42725"):
        db.call("kp_dijkstra", EDGES, 1, [])
    assert db("SELECT * FROM kp_dijkstra(%s, 1, %s::bigint[])", EDGES, []) == []


def test_a_list_of_points_travels_as_texts(db):
    db.extension("kpaths_postgis")
    db.load([(1, 1, 2, 10)])
    db("ALTER TABLE edges ADD geom geometry DEFAULT 'SRID=3067;LINESTRING(0 0, 10 0)'")
    points = ["SRID=3067;POINT(2 1)", "SRID=3067;POINT(5 1)"]
    sql = "SELECT pid, fraction FROM kp_snap('edges', %s::text[]::geometry[])"
    assert db(sql, points) == [(1, 0.2), (2, 0.5)]
