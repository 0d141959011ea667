"""Limits, cancelling and a hostile search_path, for calls with points and restrictions."""

import pytest

from tests.graphs import grid
from tests.sql.test_hostile_schema import TRAPS

POINTS = "ARRAY(SELECT -pid FROM points WHERE pid % 4 = 0)"
GREEDY = [
    f"kp_withPoints('edges', 'points', {POINTS}, {POINTS})",
    f"kp_withPointsCostMatrix('edges', 'points', {POINTS})",
    "kp_withPointsKSP('edges', 'points', -1, -6000, 2147483647)",
    f"kp_withPointsDD('edges', 'points', {POINTS}, 9999)",
    f"kp_trsp_withPoints('edges', 'turns', 'points', {POINTS}, {POINTS})",
]
SLOW = "kp_trspVia('edges', 'turns', ARRAY(SELECT 1 + n % 2 * 3599 FROM generate_series(1, 9999) AS n))"


@pytest.fixture
def city(db):
    db.load(grid(60, seed=1))
    db("""CREATE TABLE points AS SELECT id AS pid, id AS edge_id, 0.5 AS fraction FROM edges;
          CREATE TABLE turns AS SELECT ARRAY[id, id + 2] AS path, 50 AS cost FROM edges""")
    return db


@pytest.mark.parametrize("indexed", [False, True])
def test_a_timeout_stops_a_long_call(city, indexed):
    if indexed:
        city.call("kp_create_index", "edges")
    for call in *GREEDY, SLOW:
        city("SET statement_timeout = 200")
        with city.fails("57014", "statement timeout"):
            city(f"SELECT count(*) FROM {call}")
        city("RESET statement_timeout")
        assert len(city.call("kp_trsp_withPoints", "edges", "turns", "points", -1, 2)) == 2


def test_max_memory_ends_a_greedy_call(city):
    city("SET kpaths.max_memory = '10MB'")
    for call in GREEDY:
        with city.fails("54000", "kpaths.max_memory"):
            city(f"SELECT count(*) FROM {call}")
        assert len(city.call("kp_trsp_withPoints", "edges", "turns", "points", -1, 2)) == 2


def test_no_look_alike_runs(db):
    db.load([(1, 1, 2, 4), (2, 2, 3, 4)])
    db(f"""CREATE DOMAIN key AS numeric;
           CREATE TABLE points AS SELECT 1.0 AS edge_id, 0.5 AS fraction, 'r'::char AS side;
           CREATE TABLE turns AS SELECT ARRAY[1, 2] AS path, ARRAY[1, 2]::key[] AS keys, 9 AS cost;
           CREATE SCHEMA evil; {TRAPS}; SET search_path = evil, pg_temp, pg_catalog, public""")
    for turns in "turns", "SELECT keys AS path, cost FROM turns":
        assert db.call("kp_trsp_withPoints", "edges", turns, "points", -1, 3, "r")[-1][-1] == 15
