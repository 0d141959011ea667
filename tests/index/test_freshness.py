"""Never stale. `cost` itself compares each answer with that of reading the relation."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.database import wait_until
from tests.index.support import DEARER, SQUARE, cost, is_fresh, refresh

TRIPLED = "CREATE OR REPLACE VIEW roads AS SELECT id, source, target, cost * 3 AS cost, reverse_cost FROM edges"
PARTITIONED = """
    CREATE TABLE parted (LIKE edges) PARTITION BY RANGE (id);
    CREATE TABLE low PARTITION OF parted FOR VALUES FROM (0) TO (3);
    CREATE TABLE high PARTITION OF parted FOR VALUES FROM (3) TO (9);
    INSERT INTO parted TABLE edges;
    CREATE TABLE spare (LIKE edges); INSERT INTO spare VALUES (9, 1, 4, 0.5, -1)"""


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (DEARER, 3),
        ("INSERT INTO edges VALUES (5, 1, 4, 0.5, -1)", 0.5),
        ("DELETE FROM roads WHERE id = 1", 10),
        ("TRUNCATE edges", None),
        (f"SET session_replication_role = replica; {DEARER}; RESET session_replication_role", 3),
        (f"ALTER TABLE edges DISABLE TRIGGER ALL; {DEARER}", 3),
        (
            f"""ALTER TABLE edges DISABLE TRIGGER kpaths_before_write; {DEARER};
                ALTER TABLE edges ENABLE ALWAYS TRIGGER kpaths_before_write""",
            3,
        ),
        (f"DROP TRIGGER kpaths_before_write ON edges; {DEARER}", 3),
        (TRIPLED, 6),
        ("CREATE TABLE child () INHERITS (edges); INSERT INTO child VALUES (5, 1, 4, 1, 1)", 1),
        (
            f"ALTER TABLE edges RENAME TO ways; {DEARER.replace('edges', 'ways')}; ALTER TABLE ways RENAME TO edges",
            3,
        ),
    ],
)
@pytest.mark.parametrize("committed", [True, False], ids=["by another", "own, uncommitted"])
def test_a_change_is_seen_at_once_and_a_refresh_catches_up(roads, change, expected, committed):
    assert cost(roads) == 2
    writer = roads.another() if committed else roads
    roads("BEGIN")
    writer(change)
    assert (cost(roads), is_fresh(roads)) == (expected, False)
    refresh(roads)
    assert (cost(roads), is_fresh(roads)) == (expected, True)
    roads("COMMIT; UPDATE edges SET cost = cost * 2")
    assert cost(writer) == (expected and 2 * expected)


def test_copy_is_seen(roads):
    with roads.connection.cursor().copy("COPY edges FROM stdin") as copy:
        copy.write_row((5, 1, 4, 1, -1))
    assert cost(roads) == 1


def test_each_write_is_seen_while_triggers_stay_disabled(roads):
    roads("ALTER TABLE edges DISABLE TRIGGER USER")
    for expected in 3, 4:
        roads(DEARER)
        assert cost(roads) == expected


def test_rollback_and_savepoints(roads):
    roads(f"BEGIN; {DEARER}; SAVEPOINT s")
    assert cost(roads) == 3
    roads(DEARER)
    refresh(roads)
    assert cost(roads) == 4
    roads("ROLLBACK TO s")
    assert cost(roads) == 3
    roads("UPDATE edges SET cost = 0 WHERE id = 1")
    assert cost(roads) == 1
    roads(f"{TRIPLED}; ROLLBACK")
    assert (cost(roads), is_fresh(roads), cost(roads.another())) == (2, True, 2)


def test_a_transaction_of_many_writes_and_refreshes(roads):
    roads("BEGIN")
    for step in range(1, 81):
        roads("UPDATE edges SET cost = %s WHERE id = 1", step / 16)
        assert cost(roads) == 1 + step / 16
        if step == 40:
            refresh(roads)
    roads("COMMIT")
    assert (cost(roads.another()), is_fresh(roads)) == (6, False)


def test_a_call_in_the_middle_of_a_statement_sees_the_rows_so_far(roads):
    roads("""CREATE FUNCTION now_costs() RETURNS float8 VOLATILE LANGUAGE sql
             AS $$SELECT agg_cost FROM kp_dijkstraCost('roads', 1, 4)$$""")
    assert roads("UPDATE edges SET cost = 2 WHERE id < 3 RETURNING now_costs()") == [(3,), (4,)]


def test_a_refresh_in_the_middle_of_a_statement_does_not_hide_its_rest(roads):
    roads("""SET CONSTRAINTS ALL IMMEDIATE; UPDATE edges SET cost = 2 WHERE id < 3
             RETURNING CASE id WHEN 1 THEN kp_refresh_index('roads')::text END""")
    assert (cost(roads), cost(roads.another())) == (4, 4)


def test_an_older_snapshot_keeps_its_answer(roads):
    warm, cold = roads.another(), roads.another()
    assert cost(warm) == 2
    for reader in warm, cold:
        reader("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
    for _ in range(3):
        roads(DEARER)
        refresh(roads)
    assert (cost(warm), cost(cold), cost(roads)) == (2, 2, 5)
    warm("COMMIT")
    assert cost(warm) == 5


@pytest.mark.parametrize(("change", "expected"), [("TRUNCATE edges", None), (TRIPLED, 6)])
def test_an_older_snapshot_sees_what_reading_would_after_ddl(roads, change, expected):
    reader = roads.another()
    assert cost(reader) == 2
    reader("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
    roads(change)
    assert cost(reader) == expected


def test_a_call_that_waited_for_ddl_sees_it(roads):
    reader = roads.another()
    roads(f"BEGIN; {TRIPLED}")
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(reader.call, "kp_dijkstraCost", "roads", 1, 4)
        wait_until(lambda: roads.is_waiting(reader))
        roads("COMMIT")
    assert call.result() == [(1, 4, 6)]


def test_a_writer_in_flight_during_create(db, index):
    db.load(SQUARE)
    creator = db.another()
    db(f"BEGIN; {DEARER}")
    with ThreadPoolExecutor(1) as pool:
        creation = pool.submit(index, creator, "edges")
        wait_until(lambda: db.is_waiting(creator))
        db("COMMIT")
    creation.result()
    assert (cost(db, "edges"), is_fresh(db)) == (3, True)


def test_tracking_cannot_start_in_an_older_snapshot(db, index):
    db.load(SQUARE)
    db("BEGIN ISOLATION LEVEL REPEATABLE READ")
    with db.fails("25000", "READ COMMITTED"):
        index(db, "edges")


@pytest.mark.parametrize("level", ["READ COMMITTED", "REPEATABLE READ"])
def test_a_writer_in_flight_during_refresh(roads, level):
    writer = roads.another()
    writer(f"{DEARER}; BEGIN; {DEARER}")
    roads(f"SET lock_timeout = '5s'; BEGIN ISOLATION LEVEL {level}")
    refresh(roads)
    writer("COMMIT")
    roads("COMMIT")
    assert (cost(roads), is_fresh(roads)) == (4, False)


def test_a_view_over_views_and_several_tables(db, index):
    db.load(SQUARE)
    db("""CREATE TABLE speeds AS SELECT 1 AS factor; CREATE TABLE closed (id int);
          CREATE FUNCTION toll(float8) RETURNS float8 IMMUTABLE LANGUAGE sql RETURN $1;
          CREATE VIEW open AS SELECT * FROM edges WHERE id NOT IN (TABLE closed);
          CREATE VIEW roads AS WITH s AS (SELECT max(factor::text::int) AS factor FROM speeds)
          SELECT id, source, target, toll(cost) * factor AS cost FROM open, s""")
    index(db, "roads")
    for change, expected in (
        ("UPDATE speeds SET factor = 2", 4),
        ("INSERT INTO closed VALUES (1)", 20),
        ("CREATE OR REPLACE VIEW open AS TABLE edges", 4),
        (
            "CREATE OR REPLACE FUNCTION toll(float8) RETURNS float8 IMMUTABLE LANGUAGE sql RETURN 7",
            28,
        ),
    ):
        db(change)
        assert (cost(db), is_fresh(db)) == (expected, False)
        refresh(db)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("UPDATE low SET cost = 2", 4),
        ("TRUNCATE low", 10),
        ("UPDATE parted SET id = id + 4, cost = 3 WHERE id = 1", 4),
        ("ALTER TABLE parted DETACH PARTITION low", 10),
        ("ALTER TABLE parted ATTACH PARTITION spare FOR VALUES FROM (9) TO (10)", 0.5),
        ("DROP TABLE low", 10),
    ],
)
def test_partitions(db, index, change, expected):
    db.load(SQUARE)
    db(PARTITIONED)
    index(db, "parted")
    older = db.another()
    older("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
    db(change)
    assert cost(db, "parted") == expected
    assert cost(older, "parted") == (2 if change.startswith("UPDATE") else expected)


def test_a_write_through_the_parent_of_an_indexed_partition(db, index):
    db.load(SQUARE)
    db(PARTITIONED)
    index(db, "low")
    db("UPDATE parted SET cost = 2")
    assert cost(db, "low") == 4


@pytest.mark.parametrize("body", ["RETURN inner_toll($1)", "AS 'SELECT INNER_TOLL($1)'"])
def test_a_function_that_is_called_by_another_is_watched(db, index, body):
    function = "CREATE OR REPLACE FUNCTION {}(float8) RETURNS float8 IMMUTABLE LANGUAGE sql {}"
    db.load(SQUARE)
    db(function.format("inner_toll", "RETURN $1"))
    db(function.format("toll", body))
    db("CREATE VIEW roads AS SELECT id, source, target, toll(cost) AS cost FROM edges")
    index(db, "roads")
    db(function.format("inner_toll", "RETURN $1 * 5"))
    assert cost(db) == 10


def test_reordering_a_table_is_seen_by_a_view_that_numbers_its_rows(db, index):
    db.load(SQUARE)
    db("CREATE VIEW roads AS SELECT row_number() OVER () AS id, source, target, cost FROM edges")
    index(db, "roads")
    db("CREATE INDEX backwards ON edges (id DESC); CLUSTER edges USING backwards")
    assert db("SELECT edge FROM kp_dijkstra('roads', 1, 4)") == [(4,), (3,), (-1,)]


def test_a_composite_type_that_gains_an_attribute(db, index):
    db.load(SQUARE)
    db("""CREATE TYPE pair AS (a int); ALTER TABLE edges ADD extra pair; UPDATE edges SET extra = ROW(1);
          CREATE VIEW roads AS SELECT * FROM edges WHERE extra IS NOT NULL""")
    index(db, "roads")
    db("ALTER TYPE pair ADD ATTRIBUTE b int")
    assert cost(db) is None


def test_changed_columns(db, index):
    db.load(SQUARE)
    index(db, "edges")
    for change, expected in (
        ("ALTER cost TYPE float8 USING cost + 0.4", 2.8),
        ("ALTER cost TYPE int", 2),
        ("RENAME cost TO old; ALTER TABLE edges ADD cost int DEFAULT 4", 8),
    ):
        db(f"ALTER TABLE edges {change}")
        assert cost(db, "edges") == expected
        refresh(db, "edges")


def test_the_index_follows_a_rename_and_not_the_name(roads):
    roads("ALTER VIEW roads RENAME TO old; CREATE VIEW roads AS SELECT * FROM edges WHERE id > 1")
    roads("GRANT SELECT ON edges, old TO PUBLIC")
    roads("VACUUM (FULL, ANALYZE) edges")
    assert (cost(roads), cost(roads, "old"), is_fresh(roads)) == (10, 2, True)


@pytest.mark.parametrize(
    ("definition", "why"),
    [
        ("VIEW v AS SELECT * FROM edges WHERE random() < 2", "random()"),
        ("VIEW v AS SELECT * FROM edges WHERE now() IS NOT NULL", "now()"),
        ("VIEW v AS SELECT * FROM edges WHERE current_user <> ''", "CURRENT_USER"),
        ("VIEW v AS SELECT * FROM edges WHERE (id || ' days')::interval > '0'", "not immutable"),
        ("VIEW v AS SELECT * FROM edges WHERE id::text::date IS NULL", "date_in"),
        ("VIEW v AS SELECT * FROM edges TABLESAMPLE BERNOULLI (100)", "TABLESAMPLE"),
        ("VIEW v AS SELECT * FROM edges WHERE EXISTS (TABLE pg_am)", "system catalog"),
        (
            """FUNCTION f(at timestamptz DEFAULT now()) RETURNS boolean IMMUTABLE RETURN true;
               CREATE VIEW v AS SELECT * FROM edges WHERE f()""",
            "now()",
        ),
        (
            "VIEW v AS SELECT * FROM edges WHERE (timestamp 'epoch', id) < (timestamptz 'epoch', 3)",
            "timestamp_lt_timestamptz",
        ),
        ("VIEW v AS SELECT * FROM edges FOR SHARE", "unknown to kpaths"),
        ("MATERIALIZED VIEW v AS TABLE edges", "materialized view"),
        ("MATERIALIZED VIEW m AS TABLE edges; CREATE VIEW v AS TABLE m", "materialized view"),
        ("UNLOGGED TABLE v AS TABLE edges", "unlogged"),
        ("TEMP TABLE v AS TABLE edges", "temporary"),
        ("VIEW v AS TABLE edges; ALTER TABLE edges ENABLE ROW LEVEL SECURITY", "row security"),
        (
            """FOREIGN DATA WRAPPER w; CREATE SERVER s FOREIGN DATA WRAPPER w;
               CREATE FOREIGN TABLE f () INHERITS (edges) SERVER s; CREATE VIEW v AS TABLE edges""",
            "foreign table",
        ),
    ],
)
def test_what_cannot_be_tracked_is_refused(db, definition, why):
    db.load(SQUARE)
    db(f"CREATE {definition}")
    with db.fails("0A000", why):
        db("SELECT kp_create_index('v')")


def test_the_index_is_not_used_once_something_untrackable_appears(roads, role):
    reader = role()
    roads(TRIPLED.replace("3", "current_setting('my.factor')::int"))
    for factor in 2, 3:
        roads(f"SET my.factor = {factor}")
        assert (cost(roads), is_fresh(roads)) == (2 * factor, False)
    roads(f"CREATE OR REPLACE VIEW roads AS TABLE edges; GRANT SELECT ON edges TO {reader}")
    refresh(roads)
    roads(f"""ALTER VIEW roads OWNER TO {reader}; ALTER TABLE edges ENABLE ROW LEVEL SECURITY;
              CREATE POLICY dear ON edges USING (id > 2)""")
    assert (cost(roads), is_fresh(roads)) == (10, False)
