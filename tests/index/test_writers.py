"""Writers do not suffer."""

import pytest

from tests.index.support import DEARER, cost, is_fresh, refresh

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
