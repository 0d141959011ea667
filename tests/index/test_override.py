"""kp_override."""

import random

import pytest

from tests.graphs import grid
from tests.index.support import DEARER, SQUARE, explain, reads

CLOSED = "SELECT 1 AS id, -1 AS cost"


def override(db, changes, relation="roads"):
    return db.value("SELECT kp_override(%s, %s)", relation, changes)


def cost(db, edges, start=1, end=4):
    """It must be that of running the query."""
    found = db.call("kp_dijkstraCost", edges, start, end)
    assert found == db.call("kp_dijkstraCost", f"{edges} OFFSET 0", start, end)
    return found[0][2] if found else None


def test_it_holds_for_one_call_and_is_served_by_the_index(roads, hierarchy):
    method = "hierarchy" if hierarchy else "graph"
    for changes, pending, there, back in (
        (CLOSED, 1, 10, None),
        ("SELECT * FROM (VALUES (1, 3), (77, 0)) AS changes (id, cost);", 1, 4, None),
        ('SELECT id::numeric AS "ID", 0.25 AS cost, 7 AS reverse_cost FROM edges', 4, 0.5, 14),
        ("SELECT id, 'Infinity'::float8 AS cost FROM edges", 4, float("inf"), None),
        (f"{CLOSED} WHERE false", 0, 2, None),
    ):
        edges = override(roads, changes)
        assert (explain(roads, edges), reads(roads, edges)) == ((method, pending), 0)
        assert (cost(roads, edges), cost(roads, edges, 4, 1)) == (there, back)
        assert roads.call("kp_dijkstraCost", "roads", 1, 4) == [(1, 4, 2)]


def test_it_lies_on_top_of_pending_changes(roads):
    roads(f"{DEARER}; DELETE FROM edges WHERE id = 3")
    edges = override(roads, "SELECT generate_series(2, 3) AS id, 0 AS cost")
    assert (cost(roads, edges), explain(roads, edges)[1]) == (2, 3)
    roads("INSERT INTO edges VALUES (3, 1, 4, 99, -1)")
    assert (cost(roads, edges), explain(roads, edges)) == (0, ("read", 0))
    assert cost(roads, "TABLE roads") == 3


def test_a_nested_call_has_its_own_override(roads):
    roads(f"""{DEARER}; CREATE FUNCTION goal() RETURNS int LANGUAGE sql STABLE AS $$
              SELECT agg_cost::int FROM kp_dijkstraCost(kp_override('roads', 'SELECT 1 id, 3 AS cost'), 1, 4)$$""")
    sql = "SELECT * FROM kp_dijkstraCost(kp_override('roads', %s), 'SELECT 1 AS source, goal() AS target')"
    assert roads(sql, CLOSED) == [(1, 4, 10)]


def test_other_overrides_on_each_call(db, index):
    rng = random.Random(1)
    db.load(grid(9, seed=1))
    index(db, "edges")
    for _ in range(40):
        changes = f"""SELECT id, cost * {rng.choice([-1, 0, 0.5, 9])} AS cost,
                             {rng.choice([-1, 1, 200])} AS reverse_cost
                      FROM edges WHERE id % 9 = {rng.randrange(9)}"""
        edges, directed = override(db, changes, "edges"), rng.random() < 0.5
        ours, read = (
            db.call("kp_dijkstraCostMatrix", query, [1, 9, 41, 73, 81], directed)
            for query in (edges, f"{edges} OFFSET 0")
        )
        assert ours == read


def test_it_is_an_ordinary_query_with_the_other_columns(db, role):
    reader = role()
    db.extension("pgrouting")
    db(f"""CREATE TABLE "a FROM b'" AS SELECT id AS "ID", source, target, cost, 'x' AS "my name"
           FROM (VALUES {", ".join(map(str, SQUARE))}) AS given (id, source, target, cost);
           CREATE VIEW roads AS SELECT "ID" AS id, source, target, cost FROM "a FROM b'";
           SELECT kp_create_index('roads'), kp_create_index(oid) FROM pg_class WHERE relname ~ '^a F';
           GRANT SELECT ON ALL TABLES IN SCHEMA public TO {reader}; SET ROLE {reader}""")
    edges = override(db, CLOSED, '"a FROM b\'"')
    assert db(f"{edges} ORDER BY 1")[:2] == [(1, 1, 2, -1, "x"), (2, 2, 4, 1, "x")]
    assert (cost(db, edges), explain(db, edges)) == (10, ("hierarchy", 1))
    assert db.call("pgr_dijkstraCost", override(db, CLOSED), 1, 4) == [(1, 4, 10)]
    two_way = override(db, "SELECT id, cost, 1 AS reverse_cost FROM roads")
    assert cost(db, two_way, 4, 1) == 2


def test_privileges_on_the_edge_columns_are_enough(db, role):
    reader = role()
    db.load(SQUARE)
    db(f"""ALTER TABLE edges ADD secret text;
           GRANT SELECT (id, source, target, cost, reverse_cost) ON edges TO {reader};
           SELECT kp_create_index('edges'); SET ROLE {reader}""")
    edges = override(db, CLOSED, "edges")
    assert (cost(db, edges), explain(db, edges)) == (10, ("hierarchy", 1))


def test_an_edited_text_is_taken_for_what_it_says(roads):
    edges = override(roads, CLOSED)
    for old, new, expected in (
        ("LEFT JOIN", "JOIN", None),
        ("edge.source, edge.target", "edge.target AS source, edge.source AS target", None),
        ("'{-1.0}'", "'{NULL}'", 2),
        ("'{-1.0}'", "'{3.0}'", 4),
    ):
        assert old in edges
        assert cost(roads, edges.replace(old, new)) == expected


@pytest.mark.parametrize(
    ("changes", "sqlstate", "words"),
    [
        (f"{CLOSED} UNION ALL {CLOSED}", "22023", "edge 1 twice"),
        ("VALUES (1, 3)", "42703", "changes"),
        ("SELECT 1 AS id, NULL::int AS cost", "22004", "NULL cost"),
        ("SELECT 1 AS id, 1 AS cost, NULL::int AS reverse_cost", "22004", "NULL reverse_cost"),
        ("SELECT NULL::int AS id, 1 AS cost", "22004", "NULL id"),
        ("SELECT 1 AS id, 'NaN'::float8 AS cost", "22023", "NaN"),
    ],
)
def test_bad_changes_are_named(db, changes, sqlstate, words):
    db.load(SQUARE)
    with db.fails(sqlstate, words):
        override(db, changes, "edges")
