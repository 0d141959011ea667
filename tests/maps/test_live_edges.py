"""An index whose edges have changed since it was built gives the answers of reading."""

import pytest

from tests.index.support import explain, unindexed
from tests.maps.town import grid_of_streets

A, B, C = (f"ST_Point({point}, 3067)" for point in ("130, 104", "420, 395", "105, 250"))
CALLS = [
    f"kp_snap(%s, ARRAY[{A}, {B}, {C}])",
    f"kp_route(%s, {A}, {B}, 2)",
    f"kp_route(%s, {B}, {C}, restrictions_sql => 'turns', heading => 270)",
    f"kp_directions(%s, ARRAY[{A}, {B}, {C}])",
    f"kp_matrix(%s, ARRAY[{A}, {B}, {C}])",
    f"kp_trip(%s, ARRAY[{A}, {B}, {C}], directed => false)",
    f"kp_isochrone(%s, {A}, ARRAY[4], inbound => true)",
]
NEAR_A = "ST_DWithin(geom, ST_Point(150, 100, 3067), {})"


@pytest.fixture
def db(db):
    grid_of_streets(db)
    db("""SELECT setseed(0); DELETE FROM roads WHERE ST_XMax(geom) > 600 OR ST_YMax(geom) > 600;
          UPDATE roads SET cost = 1 + random(), reverse_cost = 1 + random();
          ALTER TABLE roads ADD PRIMARY KEY (id); SELECT kp_create_index('roads');
          CREATE TABLE turns AS SELECT ARRAY[a.id, b.id] AS path, 'Infinity'::float8 AS cost
          FROM roads AS a JOIN roads AS b ON a.target = b.source WHERE (a.id + b.id) % 5 = 0""")
    return db


def nearly(value):
    return pytest.approx(value) if isinstance(value, float) else value


def assert_same(db, edges, read):
    assert explain(db, edges)[0] == "hierarchy"
    for call in CALLS:
        rows = [tuple(map(nearly, row)) for row in db(f"SELECT * FROM {call}", read)]
        assert db(f"SELECT * FROM {call}", edges) == rows != []


@pytest.mark.parametrize(
    "change",
    [
        f"DELETE FROM roads WHERE {NEAR_A.format(10)}",
        f"UPDATE roads SET cost = -1, reverse_cost = -1 WHERE {NEAR_A.format(60)}",
        f"UPDATE roads SET cost = 3 * cost, reverse_cost = -1 WHERE {NEAR_A.format(60)}",
        f"UPDATE roads SET geom = ST_Reverse(geom) WHERE {NEAR_A.format(60)}",
    ],
    ids=["deleted", "closed", "one-way", "redrawn"],
)
def test_pending_changes(db, change):
    db("SELECT FROM " + CALLS[0], "roads")
    db(change)
    assert_same(db, "roads", unindexed("roads"))


def test_an_override(db):
    changes = f"SELECT id, -1 AS cost, 9 AS reverse_cost FROM roads WHERE {NEAR_A.format(60)}"
    edges = db.value("SELECT kp_override('roads', %s)", changes)
    assert_same(db, edges, f"SELECT * FROM ({edges}) AS edges OFFSET 0")


@pytest.mark.parametrize(
    ("type", "lines"),
    [
        ("geometry(LineString, 3067)", "geom"),
        ("geometry(MultiLineStringZM, 3067)", "ST_Multi(ST_Force4D(geom))"),
        ("geometry(Geometry, 900913)", "ST_Transform(geom, 900913)"),
        ("geography(LineString)", "ST_Transform(geom, 4326)"),
    ],
)
def test_a_declared_srid_spares_a_route_the_scan_for_a_first_row(db, type, lines):
    route = f"SELECT edges FROM kp_route('roads', {A}, {B})"
    expected = db(route)
    db(f"""DROP INDEX IF EXISTS roads_geom_idx; ALTER TABLE roads ALTER geom TYPE {type} USING {lines};
           CREATE INDEX ON roads USING gist (geom); SELECT kp_refresh_index('roads')""")
    scans = "SELECT seq_scan FROM pg_stat_xact_user_tables WHERE relname = 'roads'"
    db("BEGIN; SET LOCAL enable_seqscan = off")
    before = db(scans)
    assert (db(route), db(scans)) == (expected, before)
    db("COMMIT")
