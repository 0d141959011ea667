"""One copy in memory, and nothing lost."""

import os
import random
import signal
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from bench.hierarchy import mapped_graph_pss
from kpaths.cli.postgres import CommandError
from tests.database import Database, wait_until
from tests.graphs import grid
from tests.index.support import DEARER, GRAPH_FILES, SQUARE, cost, is_fresh, reads, refresh
from tests.servers import parameters_of, run_client

LEFTOVERS = """SELECT (SELECT count(*) FROM pg_trigger WHERE tgname ~ 'kpaths')
                    + (SELECT count(*) FROM kpaths_internal.definitions)
                    + (SELECT count(*) FROM kpaths_internal.graphs)
                    + (SELECT count(*) FROM kpaths_internal.graph_parts)
                    + (SELECT count(*) FROM kpaths_internal.changes)
                    + (SELECT count(*) FROM kpaths_internal.changed_ids)"""


@pytest.fixture
def own(cluster, index):
    """A connection to a cluster of this test's own, with an index on `edges`."""
    with Database(**parameters_of(cluster)) as db:
        db.load(grid(12, seed=1))
        index(db, "edges")
        yield db


def graph_file(cluster):
    (path,) = cluster.data.glob("base/pgsql_tmp/*/*/*-directed")
    return path


def test_twenty_connections_hold_the_graph_once(own, cluster):
    own.load(grid(150, seed=1))
    refresh(own, "edges")
    for path in cluster.data.glob("base/pgsql_tmp/*/*/*"):
        path.unlink()
    connections = [own.another() for _ in range(20)]
    with ThreadPoolExecutor(20) as pool:
        assert len(set(pool.map(lambda db: cost(db, "edges"), connections))) == 1
    size = own.value("SELECT bytes FROM kp_indexes")
    assert 0.9 * size < sum(mapped_graph_pss(db.pid) for db in connections) < 1.1 * size


def test_it_survives_a_restart(own, cluster):
    expected = cost(own, "edges")
    cluster.stop()
    cluster.start()
    db = own.another()
    assert (is_fresh(db), reads(db, "edges"), cost(db, "edges")) == (True, 0, expected)


def test_it_survives_kill_9_during_a_build(own, cluster):
    own.load(grid(300, seed=1))
    watcher = own.another()
    is_reading = (
        "SELECT state = 'active' AND backend_xid IS NOT NULL FROM pg_stat_activity WHERE pid = %s"
    )
    with ThreadPoolExecutor(1) as pool:
        build = pool.submit(own, "SELECT kp_refresh_index('edges'), pg_sleep(60)")
        wait_until(lambda: watcher.value(is_reading, own.pid))
        os.kill(own.pid, signal.SIGKILL)
        cluster.stop(signal.SIGKILL)
    with pytest.raises(psycopg.OperationalError):
        build.result()
    wait_until(lambda: restarted(cluster))
    db = own.another()
    assert (is_fresh(db), cost(db, "edges") > 0) == (False, True)
    db.load(SQUARE)
    refresh(db, "edges")
    assert (is_fresh(db), cost(db, "edges")) == (True, 2)


def restarted(cluster):
    """A server refuses to start while processes of the killed one are left."""
    try:
        cluster.start()
    except CommandError:
        return False
    return True


def test_the_definition_survives_dump_and_restore(roads, new_database, hierarchy):
    restored = new_database()
    run_client(restored, "psql", "-Xq", "-v", "ON_ERROR_STOP=1", input=run_client(roads, "pg_dump"))
    assert restored("SELECT edges::text, hierarchy, fresh FROM kp_indexes") == [
        ("roads", hierarchy, False)
    ]
    assert cost(restored) == 2
    restored(DEARER)
    assert cost(restored) == 3
    refresh(restored)
    assert (is_fresh(restored), reads(restored), cost(restored)) == (True, 0, 3)


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE kpaths_internal.graph_parts SET data = set_byte(data, 7, 99) WHERE name = 'cost'",
        "UPDATE kpaths_internal.graph_parts SET data = substr(data, 4)",
        "DELETE FROM kpaths_internal.graph_parts WHERE name = 'target'",
        "UPDATE kpaths_internal.graphs SET format = 99",
    ],
)
def test_a_damaged_or_unknown_stored_graph_is_ignored_with_a_warning(roads, damage):
    roads(damage)
    assert (cost(roads), cost(roads)) == (2, 2)
    assert ["ignoring the stored graph" in notice for notice in roads.notices] == [True]
    refresh(roads)
    assert reads(roads.another()) == 0


def test_a_damaged_file_is_never_trusted(own, cluster):
    expected, rng = own.call("kp_ksp", "edges", 1, 144, 5), random.Random(1)
    for attempt in range(30):
        path = graph_file(cluster)
        data = bytearray(path.read_bytes())
        if attempt % 3:
            data[rng.randrange(len(data) // 8) * 8] ^= 1 << rng.randrange(8)
        else:
            del data[rng.randrange(len(data)) if attempt else 0 :]
        path.write_bytes(data)
        db = own.another() if attempt % 2 else own
        db.notices.clear()
        assert db.call("kp_ksp", "edges", 1, 144, 5) == expected
        assert ["ignoring a cached graph" in notice for notice in db.notices] == [True]


def test_it_works_where_no_file_can_be_written(own, cluster):
    path = graph_file(cluster)
    path.unlink()
    path.parent.chmod(0o500)
    db = own.another()
    assert reads(db, "edges") == 0
    assert ["its own copy" in notice for notice in db.notices] == [True]
    path.parent.chmod(0o700)


def test_old_files_do_not_pile_up(roads):
    for _ in range(5):
        roads("BEGIN; SELECT kp_refresh_index('roads'); ROLLBACK")
        refresh(roads)
    assert len(roads(GRAPH_FILES)) == 4
    cost(roads.another())
    assert len(roads(GRAPH_FILES)) == 2


@pytest.mark.parametrize(
    "drop", ["SELECT kp_drop_index('roads')", "DROP VIEW roads", "DROP TABLE edges CASCADE"]
)
def test_dropping_leaves_nothing(roads, drop):
    roads(DEARER)
    assert roads(GRAPH_FILES)
    roads(drop)
    assert (roads.value(LEFTOVERS), roads(GRAPH_FILES)) == (0, [])


def test_dropping_the_extension_leaves_no_files_or_triggers(roads):
    roads(f"DROP EXTENSION kpaths; {DEARER}")
    assert roads(GRAPH_FILES) == roads("SELECT FROM pg_trigger WHERE tgname ~ 'kpaths'") == []


def test_a_drop_that_is_rolled_back_loses_nothing(roads):
    roads("BEGIN; SELECT kp_drop_index('roads'); ROLLBACK")
    assert (is_fresh(roads), reads(roads), cost(roads)) == (True, 0, 2)


def test_two_indexes_share_a_tables_triggers(roads, index):
    index(roads, "edges")
    assert is_fresh(roads)
    roads("SELECT kp_drop_index('edges')")
    assert is_fresh(roads)
    roads(DEARER)
    assert cost(roads) == 3


@pytest.mark.parametrize(
    ("first", "second", "remaining"),
    [
        ("kp_drop_index('other')", "kp_drop_index('roads')", []),
        ("kp_drop_index('other'), kp_create_index('edges')", "kp_drop_index('roads')", [(True,)]),
    ],
)
def test_concurrent_changes_leave_just_the_triggers_that_are_needed(
    roads, first, second, remaining
):
    other = roads.another()
    roads("CREATE VIEW other AS TABLE edges; SELECT kp_create_index('other')")
    roads(f"BEGIN; SELECT {first}")
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(other, f"SELECT {second}")
        wait_until(lambda: roads.is_waiting(other))
        roads("COMMIT")
    waiting.result()
    assert roads("SELECT fresh FROM kp_indexes") == remaining
    assert bool(roads.value(LEFTOVERS)) == bool(remaining)
