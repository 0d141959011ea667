"""Limits and cancelling."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from psycopg.errors import QueryCanceled

from tests.database import EDGES, Database, wait_until
from tests.graphs import grid
from tests.servers import parameters_of

ENDLESS = "SELECT n AS id, n AS source, n + 1 AS target, 1 AS cost FROM (SELECT generate_series(1, 1e15::int8) AS n) AS numbers"
CYCLE = "SELECT 1 AS id, 1 AS source, 2 AS target, 1 AS cost, 1 AS reverse_cost"


def still_works(db):
    return db.call("kp_dijkstraCost", CYCLE, 1, 2) == [(1, 2, 1)]


def test_max_edges_stops_the_reading(db):
    db.load(grid(2))
    db("SET kpaths.max_edges = 4")
    assert db.call("kp_dijkstraCost", EDGES, 1, 4) == [(1, 4, 2)]
    for edges in ENDLESS, f"{EDGES} UNION ALL {CYCLE}":
        with db.fails("54000", "kpaths.max_edges"):
            db.call("kp_dijkstra", edges, 1, 4)
    db("RESET kpaths.max_edges")
    assert db.call("kp_dijkstraCost", f"{EDGES} UNION ALL {CYCLE}", 1, 4) == [(1, 4, 2)]


@pytest.mark.parametrize(
    "call",
    [
        f"kp_ksp('{CYCLE}', 1, 2, 2147483647, loops => true)",
        f"kp_kspCost('{CYCLE}', 1, 2, 2147483647, loops => true)",
        "kp_ksp('edges', 1, 900, 2147483647)",
        "kp_kspCost('edges', 1, 900, 2147483647)",
        "kp_dijkstra('edges', ARRAY(SELECT generate_series(1, 900)), ARRAY(SELECT generate_series(1, 800)))",
        "kp_dijkstraCostMatrix('edges', ARRAY(SELECT generate_series(1, 900)))",
        "kp_drivingDistance('edges', ARRAY(SELECT generate_series(1, 900)), 99)",
    ],
)
def test_max_memory_ends_a_greedy_call(db, call):
    db.load(grid(30))
    db("SET kpaths.max_memory = '10MB'")
    with db.fails("54000", "kpaths.max_memory"):
        db(f"SELECT count(*) FROM {call}")
    assert still_works(db)


def test_searches_that_are_over_do_not_count_against_max_memory(db):
    db.load(grid(100))
    db("SET kpaths.max_memory = '2MB'")
    assert len(db.call("kp_kspCost", EDGES, list(range(1, 20)), list(range(21, 30)), 2)) == 342


@pytest.mark.parametrize("setting", ["max_edges", "max_memory"])
def test_a_malformed_setting_is_named(db, setting):
    db(f"SET kpaths.{setting} = 'plenty'")
    with db.fails("22023", f"kpaths.{setting}", "plenty"):
        still_works(db)


@pytest.mark.parametrize(
    "call",
    [
        pytest.param(f"kp_dijkstra('{ENDLESS}', 1, 2)", id="read"),
        pytest.param(
            "kp_dijkstraCostMatrix('edges', ARRAY(SELECT generate_series(1, 40000, 4)))",
            id="search",
        ),
        pytest.param("kp_kspCost('edges', 1, 40000, 2147483647)", id="loopless"),
        pytest.param("kp_kspCost('edges', 1, 40000, 2147483647, loops => true)", id="walks"),
        pytest.param(f"kp_ksp('{CYCLE}', 1, 2, 7000, loops => true)", id="rows"),
    ],
)
def test_a_timeout_stops_a_long_call(db, call):
    db.load(grid(200, seed=1))
    db("SET statement_timeout = 300")
    with db.fails("57014", "statement timeout"):
        db(f"SELECT count(*) FROM {call}")
    db("RESET statement_timeout")
    assert still_works(db)


def test_a_timeout_at_every_poll_of_a_call_is_survived(db):
    """Each poll in turn is made to outlast the timeout: in building, searching and writing rows."""
    db.load(grid(160))
    db("""SELECT kpaths_internal.load();
DO $$
import sys, time, traceback
settings, entry = sys.modules["kpaths_server.settings"], sys.modules["kpaths_server.entry"]
poll, failure = settings.poll, entry.failure
def slow_poll():
    GD["polls_left"] -= 1
    if GD["polls_left"] == 0:
        time.sleep(0.3)
    poll()
def reported_failure(error):
    plpy.notice(" ".join(frame.filename for frame in traceback.extract_tb(error.__traceback__)))
    return failure(error)
settings.poll, entry.failure = slow_poll, reported_failure
$$ LANGUAGE plpython3u""")
    call = "SELECT count(*) FROM kp_drivingDistance('edges', ARRAY[1, 2], 999)"
    for polls in range(1, 100):
        db(f"DO $$GD['polls_left'] = {polls}$$ LANGUAGE plpython3u; SET statement_timeout = 250")
        try:
            db(call)
            break
        except QueryCanceled:
            db("RESET statement_timeout")
            assert db.value(call) == 2 * 160 * 160
    for kernel in "builder.py", "search.py", "shapes.py":
        assert any(kernel in notice for notice in db.notices)


def test_pg_cancel_backend_stops_a_search(db):
    db.load(grid(50))
    admin = db.another()
    is_running = "SELECT state = 'active' AND now() - query_start > '0.2 s' FROM pg_stat_activity WHERE pid = %s"
    with ThreadPoolExecutor(1) as pool, db.fails("57014", "user request"):
        call = pool.submit(db.call, "kp_kspCost", EDGES, 1, 2500, 2**31 - 1)
        wait_until(lambda: admin.value(is_running, db.pid))
        admin("SELECT pg_cancel_backend(%s)", db.pid)
        call.result()
    assert still_works(db)


@pytest.mark.parametrize("spare_megabytes", [30, 80, 150, 220])
def test_a_failed_allocation_is_an_error_and_no_crash(cluster, spare_megabytes):
    """The cap is that of `ulimit -v`, put on one backend."""
    with Database(**parameters_of(cluster)) as db:
        assert still_works(db)
        db(f"""DO $$
import resource
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + ({spare_megabytes} << 20), -1))
$$ LANGUAGE plpython3u; SET jit = off""")
        for call in (
            f"kp_ksp('{ENDLESS} LIMIT 1500000', 1, 1500001, 9)",
            f"kp_ksp('{CYCLE}', 1, 2, 2147483647, loops => true)",
            f"kp_kspCost('{CYCLE}', 1, 2, 2147483647, loops => true)",
        ):
            with db.fails("53200"):
                db(f"SELECT count(*) FROM {call}")
            assert still_works(db)
