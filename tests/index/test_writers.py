"""Writers do not suffer."""

import pytest

from tests.database import Database
from tests.index.support import DEARER, cost, is_fresh, refresh
from tests.servers import parameters_of

CHANGES = "SELECT count(*) FROM kpaths_internal.changes"


@pytest.mark.parametrize("level", ["READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"])
def test_more_writers_than_slots_neither_block_nor_fail(roads, level):
    writers = [roads.another() for _ in range(66)]
    for writer in writers:
        writer(f"SET lock_timeout = '2s'; BEGIN ISOLATION LEVEL {level}; SELECT 1")
    # Some commit before others write, and some write while others are still open.
    for number, writer in enumerate(writers):
        writer("INSERT INTO edges VALUES (%s, 1, 4, %s, -1)", 10 + number, 1 / (1 + number))
        if number % 2:
            writer("COMMIT")
            assert cost(roads) == 1 / (1 + number)
    for writer in writers[::2]:
        writer("COMMIT")
    assert roads.value("SELECT count(*) FROM edges") == 70


def test_a_prepared_transaction_blocks_nobody_and_is_seen_once_committed(roads):
    if roads.value("SHOW max_prepared_transactions") == "0":
        pytest.skip("the server allows no prepared transactions")
    roads(f"SET lock_timeout = '2s'; BEGIN; {DEARER}; PREPARE TRANSACTION 'kpaths {roads.pid}'")
    try:
        roads("UPDATE edges SET cost = 2 WHERE id = 2")
        refresh(roads)
        assert cost(roads) == 3
    finally:
        roads(f"COMMIT PREPARED 'kpaths {roads.pid}'")
    assert cost(roads) == 4


def test_a_writer_needs_no_new_privilege(roads, role):
    writer = role()
    roads(f"GRANT SELECT, UPDATE ON edges TO {writer}; SET ROLE {writer}; {DEARER}; RESET ROLE")
    assert (cost(roads), is_fresh(roads)) == (3, False)


def test_the_record_of_changes_stays_small_without_a_refresh(roads):
    for _ in range(6):
        roads(f"DO $$ BEGIN FOR n IN 1..1000 LOOP {DEARER}; COMMIT; END LOOP; END $$")
    roads(f"DO $$ BEGIN FOR n IN 1..3000 LOOP {DEARER}; END LOOP; END $$")
    assert roads.value(CHANGES) == 1
    assert roads.value("SELECT count(*) FROM kpaths_internal.changed_ids") == 160
    assert roads.value("SELECT pg_relation_size('kpaths_internal.changes')") <= 50 * 8192
    assert cost(roads) == 10


def test_a_writers_lastval_is_left_alone(roads):
    roads("CREATE SEQUENCE ids START 50; INSERT INTO edges VALUES (nextval('ids'), 1, 2, 3, 4)")
    assert roads.value("SELECT lastval()") == 50


@pytest.mark.parametrize("level", ["READ COMMITTED", "REPEATABLE READ"])
def test_a_writer_holds_one_slot_whatever_the_statistics_say(roads, level):
    locks = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()"
    other, old = roads.another(), roads.another()
    for writer in roads, other:
        writer(DEARER)
    roads("ANALYZE kpaths_internal.changes")
    old("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
    for _ in range(40):
        roads(f"BEGIN ISOLATION LEVEL {level}; {DEARER}")
        other("UPDATE edges SET cost = cost + 1 WHERE id = 2")
        assert roads.value(locks) == 1
        roads("COMMIT")
    old("UPDATE edges SET cost = 6 WHERE id = 3")
    assert old.value(locks) == 1
    old("COMMIT")
    assert (roads.value(CHANGES) <= 3, cost(roads)) == (True, 11)


def test_a_true_serialization_failure_is_not_tried_again(cluster):
    # A cluster of its own, where nobody else takes transaction ids.
    with Database(**parameters_of(cluster)) as db:
        db(
            "CREATE TABLE edges (id int PRIMARY KEY, source int, target int, cost float8) WITH (fillfactor = 50)"
        )
        db("INSERT INTO edges SELECT id, id, id + 1, 1 FROM generate_series(1, 2000) AS id")
        db("ANALYZE edges; SELECT kp_create_index('edges', false)")
        loser, next_id = db.another(), "SELECT pg_current_xact_id()::text::bigint"
        before = db.value(next_id)
        for writer in db, loser:
            writer("BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT kp_dijkstraCost('edges', 1, 3)")
        db("UPDATE edges SET cost = -1 WHERE id = 1; COMMIT")
        with loser.fails("40001"):
            loser("UPDATE edges SET cost = -1 WHERE id = 1900; COMMIT")
        assert db.value(next_id) - before < 12
