"""The edges argument as people write it, and the errors that it can cause."""

import pytest

from tests.database import EDGES, paths_in

ROWS = [(1, 1, 2, 1, 1), (2, 2, 3, 2, -1), (3, 1, 3, 9, 9)]
ANSWER = [(3, (1, 2, 3), (1, 2))]


@pytest.fixture
def db(db):
    db.load(ROWS)
    return db


def route(db, edges):
    return paths_in(db.call("kp_dijkstra", edges, 1, 3))


def with_cast(ids, costs):
    return f"SELECT id::{ids}, source::{ids}, target::{ids}, cost::{costs}, reverse_cost::{costs} FROM edges"


def test_queries_as_people_write_them(db):
    db("""CREATE DOMAIN key AS int; CREATE DOMAIN subkey AS key; CREATE DOMAIN price AS numeric;
          CREATE SCHEMA "My Maps"; CREATE VIEW "My Maps"."Road's; ""x" AS TABLE edges;
          CREATE TABLE path AS TABLE edges; CREATE TEMP TABLE "order" AS TABLE edges""")
    for edges in [
        f"{EDGES};",
        f"{EDGES} ; ; -- it's done; really",
        f"{EDGES} -- no line break (",
        f"/* a; /* nested ' */ comment */ -- more\n{EDGES}; /* ) */",
        f"WITH e AS ({EDGES}) SELECT * FROM e",
        "TABLE edges",
        f"({EDGES}) UNION ALL ({EDGES})",
        "SELECT * FROM (VALUES (1, 1, 2, 1), (2, 2, 3, 2)) AS v (id, source, target, cost)",
        f"{EDGES} ORDER BY cost DESC LIMIT 3",
        f"{EDGES} WHERE '%s {{}} $1 åäö; -- )' <> $$'; ($$ AND E'\\';' <> $ä$ $$; $ä$",
        'SELECT \'x;\' AS "a;""(", 1 AS b$$, cost, 2 AS c0, target, source, id FROM edges',
        'SELECT id AS "ID", source AS "Source", target, cost, \'no\' AS "COST" FROM edges',
        *(
            with_cast(ids, "float8")
            for ids in ("int2", "int4", "numeric", "float4", "float8", "subkey")
        ),
        *(
            with_cast("int8", costs)
            for costs in ("int2", "int4", "int8", "float4", "numeric", "price")
        ),
        "edges",
        " Public.EDGES ; ",
        "path",
        '"order"',
        '"My Maps"."Road\'s; ""x"',
    ]:
        assert route(db, edges) == ANSWER, edges


def test_backslashes_follow_the_servers_setting(db):
    assert route(db, f"{EDGES} WHERE '\\' <> ';'") == ANSWER
    db("SET standard_conforming_strings = off")
    assert route(db, f"{EDGES} WHERE '\\';' <> ''") == ANSWER


def test_a_prepared_statement_goes_before_a_table(db):
    db(f'PREPARE Roads AS {EDGES}; PREPARE "edges" AS {EDGES} WHERE id = 3; SELECT 1')
    assert route(db, "roads") == route(db, "ROADS") == route(db, "public.edges") == ANSWER
    assert route(db, "edges") == [(9, (1, 3), (3,))]


def test_ids_span_the_whole_bigint_range(db):
    low, high, odd = -(2**63), 2**63 - 1, 2**53 + 1
    db.load([(high, low, 0, 1), (low, 0, odd, 1), (odd, odd, high, 1)])
    for edges in EDGES, with_cast("numeric", "float8"):
        found = paths_in(db.call("kp_dijkstra", edges, low, high))
        assert found == [(3, (low, 0, odd, high), (high, low, odd))]


def test_the_first_of_repeated_columns_counts(db):
    assert route(db, "SELECT *, 100 AS cost FROM edges") == ANSWER
    assert db.notices == ['the edges have several columns "cost": the first counts']


def test_the_query_runs_once(db):
    db("CREATE SEQUENCE rows_read")
    route(db, "SELECT *, id::numeric FROM edges WHERE nextval('rows_read') > 0")
    assert db.value("SELECT last_value FROM rows_read") == len(ROWS)


def test_the_query_sees_the_callers_snapshot(db):
    sql = "WITH gone AS (DELETE FROM edges RETURNING id) SELECT agg_cost FROM kp_dijkstraCost(%s, 1, 3) WHERE (SELECT count(*) FROM gone) = 3"
    assert db.value(sql, EDGES) == 3
    assert route(db, EDGES) == []


def one_bad(column, value):
    columns = dict(zip(("id", "source", "target", "cost", "reverse_cost"), "78911", strict=True))
    return f"{EDGES} UNION ALL SELECT {', '.join((columns | {column: value}).values())}"


@pytest.mark.parametrize(
    ("edges", "sqlstate", "words"),
    [
        (
            "SELECT id AS gid, source, target, cost FROM edges",
            "42703",
            ['"id"', "gid, source", "gid AS id"],
        ),
        ("SELECT id, source, target FROM edges WHERE false", "42703", ['"cost"']),
        ('SELECT id AS "ID", id AS "Id", source, target, cost FROM edges', "42703", ['"ID", "Id"']),
        ("SELECT FROM edges", "42703", ["none"]),
        (
            "SELECT id, source::text, target, cost FROM edges",
            "42804",
            ['"source"', "text", "::numeric"],
        ),
        (
            "SELECT id, source, target, cost, true AS reverse_cost FROM edges",
            "42804",
            ["reverse_cost"],
        ),
        (one_bad("cost", "NULL"), "22004", ["edge 7 has a NULL cost"]),
        (one_bad("reverse_cost", "NULL"), "22004", ["edge 7", "COALESCE(reverse_cost, -1)"]),
        (one_bad("target", "NULL::numeric"), "22004", ["edge 7 has a NULL target"]),
        (one_bad("id", "NULL"), "22004", ["row 4", "NULL id"]),
        (one_bad("cost", "'NaN'"), "22023", ["edge 7 has a NaN cost"]),
        (one_bad("reverse_cost", "'NaN'::numeric"), "22023", ["edge 7 has a NaN reverse_cost"]),
        (one_bad("source", "1.5"), "22023", ["edge 7 has source 1.5"]),
        (one_bad("id", "7.25::float8"), "22023", ["id 7.25"]),
        (one_bad("target", "'NaN'::float8"), "22023", ["edge 7 has target NaN"]),
        (one_bad("target", "1e19"), "22023", ["edge 7", "bigint"]),
        (f"{EDGES}; DELETE FROM edges", "22023", ["one statement"]),
        (f"{EDGES}) q; DELETE FROM edges; SELECT * FROM ({EDGES}", "22023", ["one statement"]),
        (" -- nothing", "22023", ["one statement"]),
        (f"{EDGES}) a, (SELECT 1", "42601", ['at or near ")"']),
        (f"{EDGES} WHERE", "42601", ["at end of input"]),
        (f"{EDGES} WHERE 'open", "42601", ["unterminated"]),
        ("DELETE FROM edges RETURNING *", "0A000", ["read-only", "DELETE"]),
        ("WITH d AS (DELETE FROM edges RETURNING *) TABLE d", "0A000", ["data-modifying"]),
        (f"{EDGES} FOR UPDATE", "0A000", ["FOR UPDATE"]),
        ("nowhere", "42P01", ["nowhere"]),
        ("SELECT * FROM nowhere", "42P01", ["nowhere"]),
    ],
)
def test_an_error_names_its_cause_and_loses_nothing(db, edges, sqlstate, words):
    with db.fails(sqlstate, *words):
        route(db, edges)
    assert route(db, EDGES) == ANSWER


def test_a_null_is_found_far_into_the_rows(db):
    edges = "SELECT -n AS id, n AS source, 0 AS target, nullif(n, 4711) AS cost FROM generate_series(1, 9000) n"
    with db.fails("22004", "edge -4711 "):
        route(db, edges)


def test_an_error_inside_the_query_stays_as_it_is(db):
    db("""CREATE FUNCTION fail() RETURNS boolean LANGUAGE plpgsql AS $$ BEGIN
          RAISE '100%% öde' USING ERRCODE = 'ZZ123', DETAIL = 'detail', HINT = 'hint'; END $$""")
    with db.fails("ZZ123") as caught:
        route(db, f"{EDGES} WHERE fail()")
    diag = caught.value.diag
    assert (diag.message_primary, diag.message_detail, diag.message_hint) == (
        "100% öde",
        "detail",
        "hint",
    )


@pytest.mark.parametrize(
    ("call", "sqlstate", "word"),
    [
        ("kp_dijkstra('edges', 1, ARRAY[2, NULL])", "22004", "end_vids"),
        ("kp_dijkstraVia('edges', ARRAY[2, NULL])", "22004", "via_vids"),
        ("kp_dijkstra('edges', ARRAY[[1], [2]], 3)", "22023", "start_vids"),
        (
            "kp_dijkstra('edges', 'SELECT 1 AS source, NULL::int AS target')",
            "22004",
            "combinations",
        ),
        ("kp_dijkstra('edges', 'SELECT 1 AS source')", "42703", "target"),
        ("kp_ksp('edges', 1, 3, -1)", "22023", "k must"),
        ("kp_kspCost('edges', 1, 99, -1)", "22023", "k must"),
        ("kp_drivingDistance('edges', 1, -0.5)", "22023", "distance"),
        ("kp_drivingDistance('edges', 1, 'NaN')", "22023", "distance"),
    ],
)
def test_a_bad_argument_is_named(db, call, sqlstate, word):
    with db.fails(sqlstate, word):
        db(f"SELECT * FROM {call}")


def test_more_rows_than_an_array_holds_are_read_in_batches(db):
    db.load([(n, n, n + 1, 1) for n in range(1, 24)])
    db(
        """SELECT kpaths_internal.load(); SET kpaths.max_edges = 30;
          DO $$ import sys; sys.modules["kpaths_server.query.reader"].ROWS_PER_BATCH = 5
          $$ LANGUAGE plpython3u""".replace("$$ import", "$$\nimport")
    )
    edges = with_cast("numeric", "int")
    assert db.call("kp_dijkstraCost", edges, 1, 24) == [(1, 24, 23)]
    with db.fails("22023", "edge 7 has source 0.5"):
        route(db, f"{edges} UNION ALL SELECT 7, 0.5, 1, 1, 1")
    with db.fails("54000", "kpaths.max_edges"):
        route(db, f"{edges} UNION ALL {edges}")
