"""No routine operation waits for a reader, or makes one wait."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.database import wait_until
from tests.graphs import grid
from tests.index.support import DEARER, SQUARE, cost, is_fresh, refresh

TRIGGERS = "SELECT count(*) FROM pg_trigger WHERE tgrelid = 'edges'::regclass"


@pytest.fixture
def db(db):
    db.load(SQUARE)
    db("CREATE VIEW roads AS TABLE edges; SELECT kp_create_index('roads'); SET lock_timeout = '3s'")
    return db


def test_nothing_waits_for_a_reader(db):
    db.load(SQUARE, "other")
    hints, reader = [], db.another()
    db.connection.add_notice_handler(lambda notice: hints.append(notice.message_hint))
    reader("BEGIN; TABLE edges; TABLE other")
    db("ALTER TABLE edges DISABLE TRIGGER USER")
    refresh(db)
    db("SELECT kp_drop_index('roads')")
    for function in "kp_create_index", "kp_refresh_index":
        db(f"SELECT {function}('other')")
    assert (len(hints), db.value(TRIGGERS) > 0) == (1, True)
    db(DEARER)
    reader("COMMIT")
    db(hints[0].partition("run: ")[2])
    assert db.value(TRIGGERS) == 0


@pytest.mark.parametrize(
    "operation",
    [
        "SELECT kp_refresh_index('roads')",
        "SELECT kp_drop_index('roads')",
        "SELECT kp_create_index('edges')",
        "CREATE VIEW back AS SELECT id, target AS source, source AS target, cost FROM edges; SELECT kp_create_index('back')",
        "DROP VIEW roads",
    ],
)
def test_no_reader_waits_for_an_open_transaction(db, operation):
    reader = db.another(options="-c lock_timeout=500")
    db(f"BEGIN; {operation}")
    assert cost(reader, "edges") == 2
    db("COMMIT")
    assert (db.value(TRIGGERS) == 0) == ("drop" in operation.lower())


def test_an_index_and_the_extension_go_in_one_transaction(db):
    db("BEGIN; DROP VIEW roads; DROP EXTENSION kpaths; COMMIT")
    assert db.value(TRIGGERS) == 0


def test_writers_go_on_while_a_refresh_that_restores_triggers_computes_its_order(db):
    db("ALTER TABLE edges DISABLE TRIGGER USER")
    db.load(grid(30))
    db("""SELECT kpaths_internal.load(); DO $$
import sys
order = sys.modules["kpaths_server.index.order"]
dissect = order._dissect
def slowly(*arguments):
    plpy.execute("SELECT pg_advisory_xact_lock(1)")
    return dissect(*arguments)
order._dissect = slowly
$$ LANGUAGE plpython3u""")
    writer = db.another(options="-c lock_timeout=500")
    writer("SELECT pg_advisory_lock(1)")
    with ThreadPoolExecutor(1) as pool:
        refreshing = pool.submit(refresh, db)
        wait_until(lambda: writer.is_waiting(db))
        writer(f"{DEARER}; SELECT pg_advisory_unlock(1)")
    refreshing.result()
    assert (cost(db), is_fresh(db)) == (4, True)


@pytest.fixture
def two_tables(db):
    for table in "north", "south":
        db.load(SQUARE, table)
    db("CREATE VIEW both_sides AS TABLE north UNION ALL TABLE south; RESET lock_timeout")
    return db


@pytest.mark.parametrize(
    ("first", "then"),
    [
        ("UPDATE north SET cost = 3", "UPDATE south SET cost = 4"),
        ("UPDATE south SET cost = 3", "UPDATE north SET cost = 4"),
        ("UPDATE south SET cost = 3", "TRUNCATE north"),
        ("DELETE FROM north", "TRUNCATE north; UPDATE south SET cost = 3"),
    ],
)
def test_creating_an_index_does_not_deadlock_with_a_writer(two_tables, first, then):
    db, writer = two_tables, two_tables.another()
    writer(f"BEGIN; {first}")
    with ThreadPoolExecutor(1) as pool:
        creating = pool.submit(db, "SELECT kp_create_index('both_sides')")
        wait_until(lambda: writer.is_waiting(db))
        writer(f"{then}; COMMIT")
    creating.result()
    assert (cost(db, "both_sides"), is_fresh(db)) == (6, True)


def test_creating_an_index_keeps_to_the_callers_lock_timeout(two_tables):
    db, writer = two_tables, two_tables.another()
    writer("BEGIN; DELETE FROM south")
    db("SET lock_timeout = 100")
    with db.fails("55P03", "lock timeout"):
        db("SELECT kp_create_index('both_sides')")
    writer("ROLLBACK")
    db("BEGIN; SELECT kp_create_index('both_sides')")
    assert db.value("SHOW lock_timeout") == "100ms"
    db("COMMIT")
