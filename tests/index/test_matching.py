"""A query uses an index exactly where it gives the same edges."""

import random

import pytest

from tests.graphs import tieless_graph
from tests.index.support import DEARER, SQUARE, explain, reads

COLUMNS = "id, source, target, cost, reverse_cost"
WAYS = "SELECT gid AS id, source, target, cost_s AS cost, reverse_cost_s AS reverse_cost FROM ways"


@pytest.fixture
def db(db):
    db("""CREATE TABLE edges (id int, source int, target int, cost real, reverse_cost real,
                              x1 float8, name text)""")
    with db.connection.cursor().copy(f"COPY edges ({COLUMNS}) FROM stdin") as copy:
        for row in SQUARE:
            copy.write_row(row)
    db("""SELECT kp_create_index('edges');
          CREATE TABLE ways AS SELECT id AS gid, source, target, cost AS cost_s, name,
                                      reverse_cost AS reverse_cost_s, 2 AS speed FROM edges""")
    return db


def served_by(db, query):
    index, method = db("SELECT index::text, method FROM kp_explain(%s)", query)[0]
    assert (method == "read") == (index is None), query
    return index


def answer(db, query):
    return db.call("kp_dijkstraCostMatrix", query, list(range(1, 15)))


def test_queries_that_select_a_tables_edges(db):
    db(f"PREPARE mine AS SELECT {COLUMNS} FROM edges; CREATE SEQUENCE s")
    for query in (
        f"SELECT {COLUMNS} FROM edges",
        "select REVERSE_COST,cost , target,\n source, id from PUBLIC.\"edges\" -- all of them\n;",
        "SELECT * FROM edges",
        "TABLE edges",
        "SELECT e.* FROM edges AS e",
        "SELECT a AS id, b AS source, target, cost, reverse_cost FROM edges AS e (a, b)",
        'SELECT id AS "ID", source, target, cost, reverse_cost FROM edges',
        f"SELECT {COLUMNS}, x1, upper(name), now(), 7 AS seven FROM edges",
        "SELECT id::bigint, source::numeric, target::float8, cost::float8, reverse_cost FROM edges",
        "SELECT id::int, source::int8::numeric, target, cost, reverse_cost::real FROM edges",
        f"SELECT {COLUMNS} FROM edges ORDER BY name DESC, id + 1",
        f"SELECT {COLUMNS} FROM (SELECT * FROM edges ORDER BY id) AS sorted",
        "mine",
    ):  # fmt: skip
        assert (served_by(db, query), reads(db, query)) == ("edges", 0), query
        assert answer(db, query) == answer(db, "TABLE edges OFFSET 0")


def test_look_alikes_do_not_match(db):
    db("""CREATE TABLE twin AS TABLE edges; CREATE SEQUENCE s; CREATE TABLE child () INHERITS (edges);
          SELECT kp_refresh_index('edges')""")
    for query in (
        "SELECT id, source, target, cost FROM edges",
        "SELECT id, target AS source, source AS target, cost, reverse_cost FROM edges",
        "SELECT id, source, target, reverse_cost AS cost, cost AS reverse_cost FROM edges",
        "SELECT id, source, target, cost, cost AS reverse_cost FROM edges",
        "SELECT id, source, target, cost, -1 AS reverse_cost FROM edges",
        "SELECT id, source, target, cost * 1, 1 AS cost, reverse_cost FROM edges",
        "SELECT id, source, target, cost::int, reverse_cost FROM edges",
        "SELECT id, source, target, cost::numeric, reverse_cost FROM edges",
        "SELECT id::real, source, target, cost, reverse_cost FROM edges",
        "SELECT id::smallint, source, target, cost, reverse_cost FROM edges",
        "SELECT id::oid::int, source, target, cost, reverse_cost FROM edges",
        "SELECT id::numeric(1), source, target, cost, reverse_cost FROM edges",
        "SELECT * FROM edges AS e (source, id)",
        "SELECT 9 AS cost, * FROM edges",
        "SELECT * FROM edges WHERE id > 1",
        "SELECT * FROM edges LIMIT 3",
        "SELECT * FROM edges OFFSET 1",
        "SELECT * FROM (TABLE edges LIMIT 3) AS some_edges",
        "SELECT DISTINCT ON (source) * FROM edges",
        f"SELECT {COLUMNS} FROM edges GROUP BY {COLUMNS} HAVING count(*) > 1",
        "SELECT * FROM ONLY edges",
        "SELECT * FROM edges TABLESAMPLE BERNOULLI (50)",
        "SELECT *, generate_series(1, 0) FROM edges",
        "SELECT *, nextval('s') FROM edges",
        "SELECT edges.* FROM edges, generate_series(1, 0)",
        "SELECT a.id, a.source, a.target, b.cost, a.reverse_cost FROM edges a, edges b",
        "TABLE edges EXCEPT TABLE edges",
        "WITH edges AS (TABLE edges LIMIT 1) TABLE edges",
        "TABLE twin",
    ):
        assert served_by(db, query) is None, query


def test_the_word_where_is_not_always_a_filter(db):
    for column in "1 AS where", "1 as\n  WHERE", "' where '", '1 AS " where "', "1 /* where */":
        assert served_by(db, f"SELECT *, {column} FROM edges") == "edges", column


def test_a_views_own_definition(db):
    joined = """SELECT gid AS id, source, target, cost_s / limits.speed AS cost
                FROM ways JOIN limits USING (speed) WHERE gid IN (SELECT id FROM edges WHERE id <= gid)"""
    filtered = "SELECT gid AS id, source, target, cost_s * 0.5 AS cost FROM ways WHERE speed < 9"
    db(f"""CREATE TABLE limits AS SELECT 2 AS speed; CREATE VIEW plain AS {WAYS};
           CREATE VIEW joined AS {joined}; CREATE VIEW filtered AS {filtered};
           CREATE VIEW renamed (id, target, source, cost) AS SELECT gid, source, target, speed FROM ways;
           SELECT kp_create_index(name) FROM unnest('{{plain, joined, filtered, renamed}}'::regclass[]) name""")
    for query, index in (
        (WAYS, "plain"),
        (WAYS.lower().replace(" as ", "  ").replace(" cost,", " AS cost,") + " w ORDER BY 1", "plain"),
        (WAYS.replace("gid", "name, gid::bigint"), "plain"),
        (f"SELECT {COLUMNS} FROM plain", "plain"),
        (joined, "joined"),
        (joined.replace("ways", "public.ways AS w").replace("JOIN", "INNER JOIN"), "joined"),
        (filtered.replace("speed < 9", "(ways.speed) < (9)"), "filtered"),
        ("SELECT gid id, source AS target, target AS source, speed AS cost FROM ways", "renamed"),
        ("SELECT gid id, source, target, speed AS cost FROM ways", None),
        (WAYS.replace("reverse_cost_s", "cost_s"), None),
        (joined.replace("JOIN", "LEFT JOIN"), None),
        (joined.replace("<= gid", "<= id"), None),
        (filtered.replace("9", "2"), None),
        (filtered.replace("0.5", "0.50001"), None),
        (filtered.replace("<", ">"), None),
    ):  # fmt: skip
        assert served_by(db, query) == index, query
        assert answer(db, query) == answer(db, f"SELECT * FROM ({query}) AS edges OFFSET 0")


def test_a_redefined_view_no_longer_serves_its_old_query(db):
    dearer = WAYS.replace("cost_s AS cost", "cost_s + cost_s AS cost")
    db(f"CREATE VIEW roads AS {WAYS}; SELECT kp_create_index('roads')")
    reader = db.another()
    assert served_by(reader, WAYS) == "roads"
    for step in f"CREATE OR REPLACE VIEW roads AS {dearer}", "SELECT kp_refresh_index('roads')":
        db(step)
        assert served_by(reader, WAYS) is None
        assert [reader.call("kp_dijkstraCost", q, 1, 4)[0][2] for q in (WAYS, dearer)] == [2, 4]
    assert served_by(reader, dearer) == "roads"


def test_a_name_that_comes_to_mean_another_table(db):
    db("CREATE SCHEMA mine; SET search_path = mine, public")
    for step, index, cost in (
        ("SELECT", "edges", 2),
        ("CREATE TABLE mine.edges AS SELECT * FROM edges WHERE id > 2", None, 10),
        ("RESET search_path", "edges", 2),
        ("CREATE TEMP TABLE edges AS SELECT * FROM edges WHERE id > 2", None, 10),
        ("DROP TABLE edges", "edges", 2),
    ):
        db(step)
        assert served_by(db, "TABLE edges") == index
        assert db.call("kp_dijkstraCost", "TABLE edges", 1, 4) == [(1, 4, cost)]


def test_the_caller_needs_just_the_privileges_of_the_query(db, role):
    reader, admin = role(), db.another()
    db(f"""CREATE SCHEMA hidden; CREATE VIEW hidden.roads AS {WAYS};
           GRANT SELECT (gid, source, target, cost_s, reverse_cost_s) ON ways TO {reader};
           SELECT kp_create_index('hidden.roads'); UPDATE ways SET cost_s = 2 WHERE gid = 1;
           SET ROLE {reader}""")
    assert explain(db, WAYS) == ("hierarchy", 1)
    assert db.call("kp_dijkstraCost", WAYS, 1, 4) == [(1, 4, 3)]
    for query in WAYS.replace("gid", "name, gid"), "TABLE edges":
        with db.fails("42501"):
            db.call("kp_dijkstraCost", query, 1, 4)
    admin(f"REVOKE SELECT (cost_s) ON ways FROM {reader}")
    with db.fails("42501"):
        db.call("kp_dijkstraCost", WAYS, 1, 4)


def test_row_security_sends_a_query_to_read(db, role):
    reader = role()
    db(f"""GRANT SELECT ON edges TO {reader}; ALTER TABLE edges ENABLE ROW LEVEL SECURITY;
           CREATE POLICY dear ON edges USING (id > 2); SET ROLE {reader}""")
    assert db.call("kp_dijkstraCost", "TABLE edges", 1, 4) == [(1, 4, 10)]
    assert "row security" in db.value("SELECT reason FROM kp_explain('TABLE edges')")


def test_pgroutings_names_use_the_index(db):
    db.extension("kpaths_pgrouting")
    db(f"{DEARER}; SELECT kp_refresh_index('edges'); BEGIN")
    scans = "SELECT seq_scan FROM pg_stat_xact_user_tables WHERE relname = 'edges'"
    before = db.value(scans)
    assert db.call("pgr_dijkstraCost", f"SELECT {COLUMNS} FROM edges", 1, 4) == [(1, 4, 3)]
    assert db.value(scans) == before


def test_each_reason_says_what_to_do(db):
    for step, edges, words in (
        ("SELECT", WAYS, "index it"),
        (f"CREATE VIEW roads AS {WAYS}", "roads", "kp_create_index"),
        ("SELECT kp_create_index('roads', false)", WAYS, "hierarchy => true"),
        ("TRUNCATE ways", WAYS, "kp_refresh_index"),
        ("ALTER TABLE ways DISABLE TRIGGER USER", "roads", "kp_refresh_index"),
    ):
        db(step)
        assert words in db.value("SELECT reason FROM kp_explain(%s)", edges)
    assert db("SELECT reason FROM kp_explain('edges')") == [(None,)]


def test_random_queries_give_what_reading_them_gives(db):
    """Small changes to indexed definitions. PostgreSQL's own execution of each is the oracle."""
    rng = random.Random(1)
    db("TRUNCATE edges")
    for id, source, target, *_ in tieless_graph(1):
        costs = rng.randint(1, 99) / 4, rng.randint(-30, 99) / 4
        db("INSERT INTO edges VALUES (%s, %s, %s, %s, %s)", id, source, target, *costs)

    def often(usual, *others):
        return usual if rng.random() < 0.88 else rng.choice(others)

    def query():
        columns = [
            f"{often(name, name + '::bigint', name + '::numeric', 'source', 'target')} AS {name}"
            for name in ("id", "source", "target")
        ] + [
            f"{often(name, name + '::float8', name + '::int', 'cost', 'cost * 2')} AS {name}"
            for name in ("cost", "reverse_cost")[: often(2, 1)]
        ]
        rng.shuffle(columns)
        source = often(
            "edges", "ONLY edges", "(TABLE edges) e", "(TABLE edges ORDER BY 1 LIMIT 9) e"
        )
        where = rng.choice(["", " WHERE id > " + often("3", "4", "3.0", "3 + 0", "source")])
        tail = often("", " ORDER BY cost", " ORDER BY cost, 1, 2, 3 LIMIT 12")
        return f"SELECT {often('', 'DISTINCT ')}{', '.join(columns)} FROM {source}{where}{tail}"

    db(f"""CREATE VIEW some_edges AS SELECT {COLUMNS} FROM edges WHERE id > 3;
           SELECT kp_refresh_index('edges'), kp_create_index('some_edges')""")
    served = []
    for text in (query() for _ in range(250)):
        served.append(served_by(db, text))
        db(f"DROP TABLE IF EXISTS oracle; CREATE TEMP TABLE oracle AS {text}")
        assert answer(db, text) == answer(db, "oracle"), text
    assert min(served.count(index) for index in (None, "edges", "some_edges")) > 30


def test_no_index_is_advised_where_there_can_be_none(db):
    db("CREATE MATERIALIZED VIEW copy AS TABLE edges; CREATE TABLE ordinary AS TABLE edges")
    reason = "SELECT reason FROM kp_explain(%s)"
    assert "as public.copy is a materialized view: copy" in db.value(reason, "copy")
    assert "kp_create_index" in db.value(reason, "ordinary")
