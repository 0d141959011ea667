"""kp_extractVertices and kp_findCloseEdges, beside live pgRouting."""

import pytest

from tests.sql.test_hostile_schema import TRAPS

POINT = "SRID=3067;POINT(2 1)"


@pytest.fixture
def db(db):
    """Bent lines between the points of a small lattice."""
    db.extension("kpaths_postgis")
    db("""CREATE TABLE roads AS
          SELECT id, source, target, ST_SetSRID(ST_MakeLine(ARRAY[
                     ST_Point(source % 5, source / 5), ST_Point(2 + 2 * sin(id), 2 + 2 * cos(id * 3)),
                     ST_Point(target % 5, target / 5)]), 3067) AS geom
          FROM generate_series(30, 1, -1) AS id,
               LATERAL (SELECT id * 7 % 23 AS source, id * id % 25 AS target) AS ends""")
    return db


def test_vertices_are_pgroutings(db):
    db.extension("pgrouting")
    db("CREATE SCHEMA ours; CREATE EXTENSION kpaths_pgrouting_postgis SCHEMA ours CASCADE")
    ends = "ST_StartPoint(geom) AS startpoint, ST_EndPoint(geom) AS endpoint"
    for columns in (
        "*",
        "geom",
        f"id, source, target, {ends}",
        ends,
        "id, source, target",
        "source, target",
    ):
        sql = f"SELECT {columns} FROM roads"
        theirs = [
            (id, into and sorted(into), out and sorted(out), *place)
            for id, into, out, *place in db(
                "SELECT * FROM pgr_extractVertices(%s) ORDER BY id", sql
            )
        ]
        assert db.call("kp_extractVertices", sql) == theirs != [], columns
        assert db.call("ours.pgr_extractVertices", sql) == theirs


def test_vertices_of_lines_as_importers_leave_them(db):
    expected = db.call("kp_extractVertices", "roads")
    sql = """SELECT id AS "ID", ST_Multi(geom) AS shape FROM roads
             UNION ALL VALUES (98, NULL), (99, 'SRID=3067;MULTILINESTRING EMPTY'::geometry);"""
    assert db.call("kp_extractVertices", sql) == expected
    assert (
        db.call("kp_extractVertices", "TABLE roads LIMIT 0")
        == db.call("kp_extractVertices", None)
        == []
    )
    lift = "SELECT 1 AS id, 'LINESTRING(1 1 0, 1 1 4)'::geometry AS geom"
    assert db("SELECT id, ST_Z(geom) FROM kp_extractVertices(%s)", lift) == [(1, 0), (2, 4)]
    for columns, missing in (
        ("id", "geom"),
        ("source", "target"),
        ("geom AS endpoint", "startpoint"),
    ):
        with db.fails("42703", missing):
            db.call("kp_extractVertices", f"SELECT {columns} FROM roads")


def test_close_edges_are_pgroutings(db):
    """It calls every point left that is past an end. For a single point, 3.4's geom is another."""
    db.extension("pgrouting")
    is_old = db(
        "SELECT FROM pg_proc WHERE proname = 'pgr_findcloseedges' AND 'partial' = ANY (proargnames)"
    )
    sql = (
        "SELECT id, ST_Translate(ST_RemovePoint(geom, 2), id / 97.0, id / 89.0) AS geom FROM roads"
    )
    points = "ARRAY(SELECT ST_Point(2 + 3 * sin(n), 2 + 3 * sin(n * 1.7), 3067) FROM generate_series(1, 40) AS n)"
    select = """SELECT edge_id, fraction, CASE WHEN fraction NOT IN (0, 1) THEN side END, distance, geom, edge
                FROM {}_findCloseEdges(%s, {}, 0.6, cap => 3{}) ORDER BY ST_X(geom), distance"""
    for given, as_array in (
        (points, points),
        ("ST_Point(2, 1, 3067)", "ARRAY[ST_Point(2, 1, 3067)]"),
    ):
        ours = db(select.format("kp", given, ""), sql)
        assert ours == db(select.format("pgr", as_array, ", partial => false" * bool(is_old)), sql)
        assert len(ours) >= 3


def test_the_side_is_right_at_a_sharp_bend_and_past_an_end(db):
    sql = "SELECT 7 AS id, 'MULTILINESTRING((0 0, 10 0), (10 0, 0 1))'::geometry AS geom"
    places = ["11 0.5", "11 -0.5", "-1 -1", "-1 0.2", "5 0", "5 0.1", "5 0.1", "50 50"]
    points = [f"POINT({place})" for place in places] + [None, "POINT EMPTY"]
    rows = db("SELECT side FROM kp_findCloseEdges(%s, %s::text[]::geometry[], 2)", sql, points)
    assert "".join(side for (side,) in rows) == "rrrlrl"


def test_close_edges_use_the_geometry_index(db):
    db("""INSERT INTO roads SELECT id + n * 100, 0, 0, ST_Translate(geom, n * 9, 0) FROM roads, generate_series(1, 200) n;
          CREATE INDEX ON roads USING gist (geom); ANALYZE roads; BEGIN""")
    scans = "SELECT seq_scan FROM pg_stat_xact_user_tables WHERE relname = 'roads'"
    before = db.value(scans)
    assert len(db("SELECT FROM kp_findCloseEdges('roads', %s::geometry, 1, 2)", POINT)) == 2
    assert db.value(scans) == before


def test_a_dry_run_gives_a_query_that_runs_and_no_rows(db):
    for call in (
        "kp_extractVertices('roads'{})",
        f"kp_findCloseEdges('roads', '{POINT}'::geometry, 1, 2{{}})",
    ):
        assert db(f"SELECT * FROM {call.format(', dryrun => true')}") == []
        expected = [row[:4] for row in db(f"SELECT * FROM {call.format('')}")]
        assert [row[:4] for row in db(db.notices[-1])] == expected != []


def test_bad_input_for_close_edges_is_named(db):
    db("CREATE INDEX ON roads USING gist (geom); SET enable_seqscan = off")
    apart = "SELECT 7 AS id, 'SRID=3067;MULTILINESTRING((0 0, 1 0), (2 0, 3 0))'::geometry AS geom"
    for edges, point, options, words in (
        ("roads", POINT, "-1", "tolerance"),
        ("roads", POINT, "1, -1", "cap"),
        ("roads", "POINT(2 1)", "1", "ST_SetSRID"),
        ("roads", "SRID=4326;POINT(25 60)", "1", "SRID 4326, but the edges have 3067"),
        ("roads", "SRID=3067;LINESTRING(0 0, 1 1)", "1", "LineString"),
        (apart, POINT, "1", "edge 7"),
    ):
        with db.fails("22023", words):
            db(f"SELECT * FROM kp_findCloseEdges(%s, %s::geometry, {options})", edges, point)
    assert db("SELECT * FROM kp_findCloseEdges('roads', NULL::geometry, 1)") == []


def test_no_look_alike_runs(db):
    calls = (
        "kp_extractVertices('roads')",
        "kp_extractVertices('SELECT id, source, target FROM roads')",
        f"kp_findCloseEdges('roads', '{POINT}'::geometry, 1, 3)",
        "kp_topology('roads')",
    )
    expected = [db(f"SELECT * FROM {call}") for call in calls]
    db = db.another()
    db(f"CREATE SCHEMA evil; {TRAPS}; SET search_path = evil, pg_catalog, public")
    assert [db(f"SELECT * FROM {call}") for call in calls] == expected
