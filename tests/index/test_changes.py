"""Changes are applied on top of the stored graph. `cost` compares each answer with reading."""

import random
from contextlib import suppress

import psycopg
import pytest

from tests.graphs import grid
from tests.index.support import DEARER, SQUARE, cost, explain, is_fresh, reads, refresh, unindexed


@pytest.fixture
def method(hierarchy):
    return "hierarchy" if hierarchy else "graph"


def test_what_the_stored_graph_takes_and_what_is_read(roads, method):
    other = roads.another()
    for change, pending, expected in (
        (DEARER, 1, 3),
        ("UPDATE edges SET cost = -1 WHERE id = 2", 1, 10),
        ("UPDATE edges SET cost = 0 WHERE id = 2", 1, 2),
        ("UPDATE edges SET reverse_cost = 3, cost = cost * 2", 4, 4),
        ("UPDATE edges SET cost = 'Infinity' WHERE id IN (1, 3)", 2, float("inf")),
        ("WITH gone AS (DELETE FROM edges WHERE id = 1) INSERT INTO edges VALUES (1, 1, 2, 7, 7)", 1, 7),
        ("DELETE FROM edges WHERE id = 1", 1, float("inf")),
        ("INSERT INTO edges VALUES (9, 1, 9, 1, 1), (10, 9, 4, 1, 1)", None, 2),
        ("UPDATE edges SET target = 4 WHERE id = 9", None, 1),
        ("UPDATE edges SET id = 19 WHERE id = 9", None, 1),
        ("INSERT INTO edges VALUES (19, 1, 4, 0.5, 1)", None, 0.5),
        ("UPDATE edges SET cost = 3 WHERE id = 19", None, 3),
        ("DELETE FROM edges WHERE id = 19; TRUNCATE edges", None, None),
    ):  # fmt: skip
        roads(change)
        for db in roads, other:
            assert explain(db) == (("read", 0) if pending is None else (method, pending)), change
            assert (cost(db), is_fresh(db)) == (expected, False)
        refresh(roads)
        assert explain(other) == (method, 0)


def test_a_change_needs_no_scan_of_the_table(db, index, method):
    db.load(grid(40))
    db("CREATE INDEX ON edges (id); ANALYZE edges")
    index(db, "edges")
    db(f"BEGIN; {DEARER}")
    assert (reads(db, "edges"), explain(db, "edges")) == (0, (method, 1))
    db("COMMIT")
    assert (reads(db.another(), "edges"), cost(db, "edges")) == (0, 4)


def test_a_write_that_changes_no_edge_leaves_the_index_fresh(db, index):
    db.load(grid(60))
    db("""ALTER TABLE edges ADD name text, ADD toll json, ADD by_bike int DEFAULT 1;
          CREATE VIEW roads AS SELECT id, source, target, cost * 2 AS cost, name FROM edges;
          CREATE VIEW paths AS SELECT id, source, target, by_bike AS cost FROM edges""")
    for relation in "edges", "roads", "paths":
        index(db, relation)
    for change in (
        "UPDATE edges SET name = 'x' WHERE id = 1",
        "UPDATE edges SET name = 'y', toll = '{}', cost = cost",
        "UPDATE edges SET cost = 9 WHERE false",
        "DELETE FROM edges WHERE false",
        "INSERT INTO edges SELECT * FROM edges LIMIT 0",
    ):
        db(change)
        assert is_fresh(db), change
    db("UPDATE edges SET by_bike = 2")
    assert db("SELECT edges::text FROM kp_indexes WHERE NOT fresh") == [("paths",)]
    assert (cost(db), cost(db, "paths")) == (6, 6)


def test_a_view_that_renames_computes_and_filters(db, index, method):
    db("""CREATE DOMAIN key AS int;
          CREATE TABLE ways ("Gid" key, a int, b int, metres numeric, speed int, tags jsonb);
          INSERT INTO ways VALUES (1, 1, 2, 10, 10, '{}'), (2, 2, 4, 10, 10, '{}'), (3, 1, 4, 90, 10, '{}');
          CREATE VIEW open AS SELECT * FROM (TABLE ways) AS ways WHERE NOT tags ? 'closed';
          CREATE VIEW roads AS SELECT "Gid"::bigint AS id, a AS source, b AS target,
                                      metres / speed AS cost FROM open""")
    index(db, "roads")
    for change, pending, expected in (
        ("UPDATE ways SET speed = 5 WHERE a = 2", 1, 3),
        ("""UPDATE ways SET tags = '{"closed": 1}' WHERE b = 2""", 2, 9),
        ("UPDATE ways SET tags = '{}'", 2, 3),
        ("""INSERT INTO ways VALUES (4, 7, 8, 1, 1, '{"closed": 1}')""", 2, 3),
    ):
        db(change)
        assert (explain(db), cost(db)) == ((method, pending), expected)


@pytest.mark.parametrize(
    "view",
    [
        "SELECT id + 1 AS id, source, target, cost FROM edges",
        "SELECT id, source, target, cost - min(cost) OVER () + 1 AS cost FROM edges",
        "SELECT * FROM edges WHERE cost <= (SELECT avg(cost) FROM edges)",
        "SELECT * FROM edges ORDER BY cost LIMIT 3",
        "SELECT id, source, target, cost + 0 * hash_record(edges) AS cost FROM edges",
        "SELECT id, source, target, cost FROM edges, (SELECT 1) AS one",
    ],
)
def test_other_views_are_read_after_a_write(db, view):
    db.load(SQUARE)
    db(f"CREATE VIEW roads AS {view}; SELECT kp_create_index('roads')")
    db("UPDATE edges SET cost = 0.5 WHERE id = 1")
    assert cost(db) > 0
    assert (explain(db), reads(db)) == (("read", 0), 0)


def test_the_most_changes_that_can_be_pending(db):
    db.load(grid(60))
    db("SELECT kp_create_index('edges')")
    for _ in range(2):
        db("UPDATE edges SET cost = cost + 1 WHERE id <= 4990")
        for id in range(4991, 5001):
            db("UPDATE edges SET cost = cost + 1 WHERE id = %s", id)
        assert explain(db, "edges") == ("hierarchy", 5000)
        every = "SELECT sum(agg_cost) FROM kp_dijkstraCost(%s, 1, ARRAY(SELECT generate_series(2, 3600)))"
        assert db.value(every, "edges") == db.value(every, unindexed("edges"))
        db("DELETE FROM edges WHERE id = (SELECT max(id) FROM edges)")
        assert "more than 5000" in db.value("SELECT reason FROM kp_explain('edges')")
        refresh(db, "edges")


def test_a_transaction_that_writes_very_often(roads, method):
    loop = "DO $$ BEGIN FOR n IN 1..{} LOOP UPDATE edges SET cost = cost + 1 WHERE id = {}; END LOOP; END $$"
    roads(f"BEGIN; {loop.format(1000, 3)}")
    assert explain(roads) == (method, 1)
    roads(f"{loop.format(100, 3)}; {loop.format(1, 1)}")
    assert (explain(roads), cost(roads)) == (("read", 0), 3)
    roads("COMMIT")
    assert (explain(roads), cost(roads)) == (("read", 0), 3)


def test_a_bad_changed_row_fails_as_reading_does(roads):
    for value, sqlstate, words in ("NULL", "22004", "edge 3"), ("'NaN'", "22023", "edge 3"):
        roads(f"UPDATE edges SET cost = {value} WHERE id = 3")
        with roads.fails(sqlstate, words):
            roads.call("kp_dijkstra", "roads", 1, 4)
    roads("UPDATE edges SET cost = 1, id = NULL WHERE id = 3")
    with roads.fails("22004", "NULL id"):
        roads.call("kp_dijkstra", "roads", 1, 4)


def test_writers_go_on_when_a_watched_column_is_gone_or_of_another_type(roads):
    roads("""DROP VIEW roads; SELECT kp_create_index('edges');
             ALTER TABLE edges RENAME cost TO price; UPDATE edges SET price = 2;
             ALTER TABLE edges RENAME price TO cost; ALTER TABLE edges ALTER id TYPE text USING 'x';
             UPDATE edges SET cost = 3; ALTER TABLE edges ALTER id TYPE int USING source * target""")
    assert cost(roads, "edges") == 6


def test_a_users_trigger_sees_the_rows_so_far(roads):
    roads("""CREATE FUNCTION report() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                 RAISE NOTICE '%', (SELECT agg_cost FROM kp_dijkstraCost('roads', 1, 4)); RETURN NEW;
             END $$;
             CREATE TRIGGER a BEFORE UPDATE ON edges FOR EACH ROW EXECUTE FUNCTION report();
             CREATE TRIGGER b AFTER UPDATE ON edges EXECUTE FUNCTION report();
             CREATE TRIGGER z AFTER UPDATE ON edges EXECUTE FUNCTION report();
             UPDATE edges SET cost = 2 WHERE id < 3""")
    assert roads.notices == ["2", "3", "4", "4"]


def test_a_cursor_that_was_opened_in_the_middle_of_a_write(roads):
    roads("""CREATE FUNCTION open_it() RETURNS trigger LANGUAGE plpgsql AS $$
             DECLARE later refcursor := 'later';
             BEGIN OPEN later FOR SELECT agg_cost FROM kp_dijkstraCost('roads', 1, 4); RETURN NEW; END $$;
             CREATE TRIGGER a AFTER UPDATE ON edges FOR EACH ROW EXECUTE FUNCTION open_it()""")
    for expected in 3, 4:
        roads(f"BEGIN; {DEARER}")
        assert (roads.value("FETCH later"), explain(roads)[1]) == (expected, 1)
        roads("COMMIT")


def test_writes_go_on_when_a_foreign_partition_appears(db):
    db.extension("file_fdw")
    db("""CREATE TABLE edges (id int, source int, target int, cost float8, reverse_cost float8)
          PARTITION BY RANGE (id); CREATE TABLE near PARTITION OF edges DEFAULT""")
    db.load(SQUARE)
    db("""SELECT kp_create_index('edges'); CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
          CREATE FOREIGN TABLE far PARTITION OF edges FOR VALUES FROM (9) TO (99)
          SERVER files OPTIONS (filename '/dev/null')""")
    wanting_rows = "SELECT FROM pg_trigger WHERE tgrelid = 'edges'::regclass AND tgnargs > 1"
    db(DEARER)
    assert (db(wanting_rows), cost(db, "edges")) == ([], 3)
    db(f"DROP FOREIGN TABLE far; SELECT kp_refresh_index('edges'); {DEARER}")
    assert (len(db(wanting_rows)), explain(db, "edges")) == (3, ("hierarchy", 1))


def test_cascades_upserts_and_partitions(db, index, method):
    db("""CREATE TABLE owners AS SELECT generate_series(1, 4) AS id; ALTER TABLE owners ADD UNIQUE (id);
          CREATE TABLE edges (id int PRIMARY KEY REFERENCES owners (id) ON DELETE CASCADE,
                              source int, target int, cost float8, reverse_cost float8)
          PARTITION BY RANGE (id);
          CREATE TABLE low PARTITION OF edges FOR VALUES FROM (0) TO (3);
          CREATE TABLE high PARTITION OF edges DEFAULT""")
    db.load(SQUARE)
    index(db, "edges")
    db("BEGIN")
    for change, pending, expected in (
        ("INSERT INTO edges VALUES (1, 0, 0, 0, 0) ON CONFLICT (id) DO UPDATE SET cost = 2", 1, 3),
        ("UPDATE high SET cost = 1", 3, 2),
        ("DELETE FROM owners WHERE id > 2", 3, 3),
    ):
        db(change)
        assert (explain(db, "edges"), cost(db, "edges")) == ((method, pending), expected)


def test_a_vertex_goes_with_its_last_edge(roads):
    roads("DELETE FROM edges WHERE 3 IN (source, target)")
    for call in "kp_dijkstraNear(%s, ARRAY[1, 3], ARRAY[3, 4], cap => 1)", "kp_sidetracks(%s, 4)":
        sql = f"SELECT * FROM {call}"
        assert roads(sql, "roads") == roads(sql, unindexed("roads"))
    roads("DELETE FROM edges")
    assert roads.call("kp_drivingDistance", "roads", 1, 9) == []


def test_a_refresh_keeps_the_order_until_searches_would_suffer(db):
    db.load(grid(100, seed=1))
    db("SELECT kp_create_index('edges')")
    ascent, rng = "SELECT ascent FROM kpaths_internal.graphs", random.Random(1)
    first = db.value(ascent)
    for count, is_kept in (3, True), (150, False):
        db("DELETE FROM edges WHERE id %% 2000 = %s", count)
        for id in range(count):
            ends = rng.randrange(1, 10000), rng.randrange(1, 10000)
            db("INSERT INTO edges VALUES (%s, %s, %s, 9, 9)", -1000 * count - id, *ends)
        db("INSERT INTO edges VALUES (%s, 1, %s, 9, 9)", -count, -count)
        refresh(db, "edges")
        assert (db.value(ascent) == first, explain(db, "edges")) == (is_kept, ("hierarchy", 0))
        matrix = "SELECT * FROM kp_dijkstraCostMatrix(%s, ARRAY[-3, 1, 77, 5000, 9999])"
        assert db(matrix, "edges") == db(matrix, unindexed("edges"))


@pytest.mark.parametrize("seed", range(3))
def test_interleaved_transactions(db, index, method, seed):
    """Each answer is that of reading in the same snapshot, and each method is the one expected."""
    rng, rows = random.Random(seed), grid(6, seed)
    db.load(rows)
    db("ALTER TABLE edges ADD name text; ALTER TABLE edges ADD PRIMARY KEY (id)")
    index(db, "edges")
    sessions = [db.another(options="-c lock_timeout=1") for _ in range(4)]
    levels = "READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"
    can_merge = db.connection.info.server_version >= 150000

    def action():
        id, source, target, *_ = rng.choice(rows)
        price = rng.choice([-1, 0, 5, 50, 500])
        merge = f"""MERGE INTO edges USING (VALUES ({id}), ({id + 1})) AS given (id) ON edges.id = given.id
                    WHEN MATCHED AND cost > 60 THEN DELETE WHEN MATCHED THEN UPDATE SET cost = {price}"""
        choices = {
            f"UPDATE edges SET cost = {price} WHERE id = {id}": 12,
            f"UPDATE edges SET reverse_cost = {price} WHERE id % 7 = {id % 7}": 4,
            f"UPDATE edges SET name = '{id}'": 1,
            f"DELETE FROM edges WHERE id = {id}": 3,
            f"INSERT INTO edges VALUES ({id}, {source}, {target}, {price}, 9) ON CONFLICT DO NOTHING": 3,
            f"INSERT INTO edges VALUES ({id + 100}, {source}, {id}, 9, 9) ON CONFLICT DO NOTHING": 0.4,
            f"UPDATE edges SET id = id + 200 WHERE id = {id}": 0.4,
            merge: 3 * can_merge,
            f"BEGIN ISOLATION LEVEL {rng.choice(levels)}": 6,
            "COMMIT": 6,
            "ROLLBACK": 1,
            "SAVEPOINT s": 3,
            "ROLLBACK TO s": 2,
            "SELECT kp_refresh_index('edges')": 3,
        }  # fmt: skip
        return rng.choices(list(choices), list(choices.values()))[0]

    check = """
        SELECT method, pending, reason, ARRAY(SELECT kp_dijkstraCostMatrix(%(edges)s, %(ends)s, %(directed)s)::text)
                                      = ARRAY(SELECT kp_dijkstraCostMatrix(%(read)s, %(ends)s, %(directed)s)::text)
        FROM kp_explain(%(edges)s)"""
    patched = checked = 0
    for _ in range(250):
        session, reader = rng.choice(sessions), rng.choice(sessions)
        try:
            session(action())
        except psycopg.Error as error:
            # Locks, conflicts, and savepoints that are not there.
            assert error.sqlstate in ("55P03", "40001", "40P01", "25P01", "25001", "3B001", "23505")
            session("ROLLBACK")
        values = {"edges": rng.choice(["edges", "TABLE edges"]), "read": unindexed("edges")}
        values |= {"ends": rng.sample(range(1, 37), 6), "directed": rng.random() < 0.7}
        with suppress(psycopg.errors.SerializationFailure):
            found, pending, reason, is_equal = reader.connection.execute(check, values).fetchone()
            assert is_equal
            assert found == method or "is new" in reason
            patched, checked = patched + (pending > 0), checked + 1
            continue
        reader("ROLLBACK")
    assert patched > checked / 4 > 50
