"""Each map function heeds a timeout and kpaths.max_memory."""

import re
from pathlib import Path

import pytest

from tests.maps.town import grid_of_streets

POINTS = (
    "ARRAY(SELECT ST_Point(n % 1999, n % 1997, 3067) FROM generate_series(1, 17 * {}, 17) AS n)"
)
GREEDY = [
    f"kp_snap('roads', {POINTS.format(100_000)})",
    f"kp_directions('roads', {POINTS.format(100_000)})",
    f"kp_matrix('roads', {POINTS.format(5000)})",
    f"kp_trip('roads', {POINTS.format(5000)})",
    "kp_isochrone('roads', ST_Point(0, 0, 3067), ARRAY(SELECT generate_series(40, 9999)))",
]


@pytest.mark.parametrize("call", GREEDY, ids=lambda call: call.partition("(")[0])
@pytest.mark.parametrize(
    ("setting", "sqlstate"),
    [("statement_timeout = 200", "57014"), ("kpaths.max_memory = '2MB'", "54000")],
)
def test_a_greedy_call_is_ended(db, call, setting, sqlstate):
    grid_of_streets(db)
    db(f"CREATE INDEX ON roads USING gist (geom); SET {setting}")
    with db.fails(sqlstate):
        db(f"SELECT count(*) FROM {call}")
    db("RESET statement_timeout")
    assert (
        db.value(
            "SELECT agg_cost FROM kp_route('roads', ST_Point(0, 0, 3067), ST_Point(0, 200, 3067))"
        )
        == 2
    )


def peak_megabytes(db):
    status = Path(f"/proc/{db.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024


def long_lines(db, count, points):
    """A chain of straight edges, each 1,000 long and with a name of its own."""
    db(f"""CREATE TABLE rails AS
           SELECT id, id AS source, id + 1 AS target, 1 AS cost, 1 AS reverse_cost, 'Line ' || id AS name,
                  ST_Segmentize(ST_MakeLine(ST_Point(1000 * id - 1000, 0, 3067), ST_Point(1000 * id, 0, 3067)),
                                1000.0 / {points}) AS geom
           FROM generate_series(1, {count}) AS id""")


BESIDE = "ARRAY(SELECT ST_Point(n * 0.9, 1, 3067) FROM generate_series(1, 1000) AS n)"


@pytest.mark.parametrize(
    ("call", "rows"),
    [
        (f"kp_snap('rails', {BESIDE})", 1000),
        (f"kp_matrix('rails', ARRAY[ST_Point(0, 0, 3067)], {BESIDE})", 1000),
        (f"kp_directions('rails', {BESIDE})", 1998),
        (f"kp_findCloseEdges('SELECT id, ST_Reverse(geom) FROM rails', {BESIDE}, 2)", 1000),
    ],
    ids=lambda value: str(value).partition("(")[0],
)
def test_a_long_line_is_not_copied_for_each_point_near_it(db, call, rows):
    long_lines(db, 1, 10_000)
    db = db.another()
    db("SET search_path = own, public; SET kpaths.max_memory = '20MB'; SET temp_file_limit = '1MB'")
    db("SELECT FROM kp_snap('rails', ARRAY[ST_Point(0, 0, 3067)])")
    before = peak_megabytes(db)
    assert db.value(f"SELECT count(*) FROM {call}") == rows
    assert peak_megabytes(db) - before < 40


@pytest.mark.parametrize(
    "call",
    [
        "kp_route('rails', ST_Point(0, 0, 3067), ST_Point(6e5, 0, 3067))",
        "kp_isochrone('rails', ST_Point(0, 0, 3067), '{600}')",
    ],
    ids=lambda call: call.partition("(")[0],
)
def test_lines_that_exceed_the_limit_are_not_all_fetched_first(db, call):
    long_lines(db, 600, 8000)
    db = db.another()
    db("SET search_path = own, public; SET kpaths.max_memory = '10MB'")
    db("SELECT FROM kp_snap('rails', ARRAY[ST_Point(0, 0, 3067)])")
    before = peak_megabytes(db)
    with db.fails("54000", "max_memory"):
        db(f"SELECT FROM {call}")
    assert peak_megabytes(db) - before < 40


def test_long_names_count(db):
    long_lines(db, 50, 1)
    db("UPDATE rails SET name = repeat('x', 100000); SET kpaths.max_memory = '2MB'")
    with db.fails("54000", "max_memory"):
        db(
            "SELECT FROM kp_directions('rails', ARRAY[ST_Point(0, 0, 3067), ST_Point(5e4, 0, 3067)])"
        )


@pytest.mark.parametrize("id", ["id", "id % 2"], ids=["own ids", "shared ids"])
def test_lines_that_take_several_queries_give_the_same_answers(db, id):
    long_lines(db, 12, 400)
    db(f"UPDATE rails SET id = {id}, name = repeat(name, 1000)")
    points = "ARRAY(SELECT ST_Point(n * 2777 % 12000, n, 3067) FROM generate_series(1, 5) AS n)"
    for call in (
        f"kp_snap('rails', {points})",
        f"kp_directions('rails', {points})",
        "kp_route('rails', ST_Point(5, 5, 3067), ST_Point(11900, 0, 3067))",
    ):
        expected = db(f"RESET kpaths.max_memory; SELECT * FROM {call}")
        assert db(f"SET kpaths.max_memory = '1400kB'; SELECT * FROM {call}") == expected != []


def test_close_edges_are_the_same_for_large_lines_as_for_small_ones(db):
    grid_of_streets(db)
    sql = f"""SELECT edge_id, side, round(fraction::numeric, 9), round(distance::numeric, 9)
              FROM kp_findCloseEdges(%s, {POINTS.format(50).replace("%", "%%")}, 60, 9) ORDER BY geom, 1"""
    small = "SELECT id, ST_Rotate(geom, 0.1) AS geom FROM roads"
    large = f"SELECT id, ST_Segmentize(geom, 0.5) FROM ({small} OFFSET 0) AS roads"
    assert db(sql, large) == db(sql, small) != []


@pytest.mark.parametrize(
    ("function", "points"),
    [("kp_matrix", 1000), ("kp_trip", 1500), ("kp_snap", 10_000), ("kp_directions", 10_000)],
)
def test_too_many_points_are_refused_before_the_edges_are_read(db, function, points):
    db("SET kpaths.max_memory = '20MB'")
    with db.fails("54000", "max_memory") as caught:
        db(f"SELECT FROM {function}('SELECT 1 / 0', {POINTS.format(points)})")
    assert f"{points:,} points" in caught.value.diag.message_detail


def test_a_matrix_has_no_cells_for_points_beyond_max_distance(db):
    grid_of_streets(db)
    db("CREATE INDEX ON roads USING gist (geom); SET kpaths.max_memory = '30MB'")
    points = "ARRAY(SELECT ST_Point(n - 2990, 0, 3067) FROM generate_series(1, 3000) AS n)"
    matrix = f"SELECT count(*) FROM kp_matrix('roads', {points}, {points}, max_distance => %s)"
    assert db.value(matrix, 0.5) == 11 * 11
    with db.fails("54000", "max_memory") as caught:
        db(matrix, 5000)
    assert f"{1024 * 1024:,} costs" in caught.value.diag.message_detail
