"""An index follows changes to what its relation is made of, and breaks no query that worked."""

import pytest

from tests.index.support import SQUARE, cost, explain, is_fresh, refresh, unindexed


@pytest.fixture
def db(db):
    db.load(SQUARE)
    return db


@pytest.fixture
def partitioned(db):
    db("""CREATE TABLE roads (LIKE edges) PARTITION BY RANGE (id); CREATE SCHEMA old;
          CREATE TABLE old.low PARTITION OF roads FOR VALUES FROM (0) TO (100);
          INSERT INTO roads TABLE edges; SELECT kp_create_index('roads')""")
    return db


@pytest.mark.parametrize(
    "rename",
    [
        "ALTER TABLE old.low RENAME TO first",
        "ALTER TABLE old.low SET SCHEMA public",
        "ALTER SCHEMA old RENAME TO new",
    ],
)
def test_a_renamed_partition_changes_nothing(partitioned, rename):
    db = partitioned
    assert explain(db) == ("hierarchy", 0)
    db.another()(rename)
    assert (explain(db), is_fresh(db)) == (("hierarchy", 0), True)
    refresh(db)


def test_advice_uses_a_relations_new_name(partitioned):
    db = partitioned
    db("INSERT INTO roads VALUES (9, 7, 8, 1, 1)")
    assert explain(db)[0] == "read"
    db("ALTER TABLE roads RENAME TO streets")
    assert "public.streets" in db.value("SELECT reason FROM kp_explain('streets')")


@pytest.mark.parametrize("level", ["READ COMMITTED", "REPEATABLE READ"])
@pytest.mark.parametrize(
    "parent", ["()", "(gone int); ALTER TABLE parent DROP gone", "(id bigint)"]
)
def test_a_write_through_a_parent_that_came_and_went(db, parent, level):
    db(f"CREATE TABLE parent {parent}")
    writer = db.another()
    writer(f"BEGIN ISOLATION LEVEL {level}; SELECT 1")
    db("SELECT kp_create_index('edges')")
    writer("""ALTER TABLE edges INHERIT parent; DELETE FROM parent WHERE ctid = '(0,2)';
              ALTER TABLE edges NO INHERIT parent; COMMIT""")
    assert (cost(db, "edges"), is_fresh(db)) == (10, False)


def test_a_row_that_moves_to_a_partition_which_discards_it(partitioned):
    db = partitioned
    db("""CREATE TABLE bin PARTITION OF roads DEFAULT;
          CREATE FUNCTION discard() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
          CREATE TRIGGER discard BEFORE INSERT ON bin FOR EACH ROW EXECUTE FUNCTION discard()""")
    refresh(db)
    db("UPDATE roads SET id = 200 WHERE id = 2")
    assert (cost(db), explain(db)) == (10, ("hierarchy", 1))


MERGE = "MERGE INTO roads USING (SELECT) AS one ON id = 2 WHEN MATCHED THEN UPDATE SET "


@pytest.mark.parametrize(
    "way",
    [
        "{}",
        "PREPARE moving AS {}|EXECUTE moving",
        "CREATE FUNCTION moving() RETURNS void LANGUAGE sql AS '{}'|SELECT moving()",
        "CREATE PROCEDURE moving() LANGUAGE plpgsql AS 'BEGIN {}; END'|CALL moving()",
        "SET track_counts = off|{}",
    ],
)
def test_a_row_that_a_merge_moves_to_another_partition(partitioned, way):
    db = partitioned
    if db.connection.info.server_version < 150000:
        pytest.skip("MERGE needs PostgreSQL 15")
    db("CREATE TABLE high PARTITION OF roads DEFAULT")
    refresh(db)
    db(f"{MERGE} cost = 2")
    assert (cost(db), explain(db)) == (3, ("hierarchy", 1))
    for statement in way.format(f"{MERGE} cost = 3, id = 200").split("|"):
        db(statement)
    assert (cost(db), is_fresh(db)) == (4, False)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("CREATE OR REPLACE VIEW roads AS TABLE edges", 2),
        ("CREATE OR REPLACE FUNCTION closed() RETURNS int IMMUTABLE RETURN 3", 2),
        ("ALTER TABLE ferry INHERIT edges", 0.5),
    ],
)
def test_a_cursor_that_is_older_than_its_transactions_own_change(db, change, expected):
    db.load([(9, 1, 4, 0.5)], "ferry")
    db("""CREATE FUNCTION closed() RETURNS int IMMUTABLE RETURN 2;
          CREATE VIEW roads AS SELECT * FROM edges WHERE id <> closed();
          SELECT kp_create_index('roads')""")
    assert cost(db) == 10
    call = "(SELECT agg_cost FROM kp_dijkstraCost('{}', 1, 4))".format
    db(f"BEGIN; DECLARE early CURSOR FOR SELECT {call('roads')}, {call(unindexed('roads'))}")
    db(change)
    assert db("FETCH early") == [(expected, expected)]
    db("ROLLBACK")
    assert explain(db) == ("hierarchy", 0)


@pytest.mark.parametrize("level", ["READ COMMITTED", "REPEATABLE READ"])
@pytest.mark.parametrize(
    "value", ["cost::seconds", "cost::delay", "(ARRAY[cost]::delay[])[1]", "timed(cost)"]
)
@pytest.mark.parametrize(
    "change",
    [
        "ALTER DOMAIN seconds ADD CHECK (VALUE > 3) NOT VALID",
        "CREATE OR REPLACE FUNCTION least_cost() RETURNS int IMMUTABLE RETURN 3",
    ],
)
def test_a_domains_new_check_fails_a_call_as_it_fails_reading(db, value, change, level):
    db(f"""CREATE FUNCTION least_cost() RETURNS int IMMUTABLE RETURN 0;
           CREATE DOMAIN seconds AS float8 CHECK (VALUE > least_cost()); CREATE DOMAIN delay AS seconds;
           CREATE FUNCTION timed(float8) RETURNS seconds IMMUTABLE LANGUAGE plpgsql
           AS 'BEGIN RETURN $1; END';
           CREATE VIEW roads AS SELECT id, source, target, {value}::float8 AS cost FROM edges;
           SELECT kp_create_index('roads')""")
    reader = db.another()
    reader(f"BEGIN ISOLATION LEVEL {level}; SELECT 1")
    db(change)
    with reader.fails("23514"):
        reader.call("kp_dijkstra", "roads", 1, 4)
    assert not is_fresh(db)


def test_a_domain_that_no_longer_allows_null(db):
    db("""CREATE DOMAIN seconds AS float8;
          CREATE VIEW roads AS
          SELECT id, source, target, coalesce(nullif(cost, 5)::seconds, 9) AS cost FROM edges;
          SELECT kp_create_index('roads'); ALTER DOMAIN seconds SET NOT NULL""")
    with db.fails("23502"):
        db.call("kp_dijkstra", "roads", 1, 4)


DEEP_QUERIES = {
    "union": " UNION ALL ".join(f"SELECT * FROM edges WHERE id = {id}" for id in range(600)),
    "sum": f"SELECT id, source, target, cost{' + 0' * 1200} AS cost FROM edges",
    "subqueries": "SELECT * FROM (" * 300 + "SELECT * FROM edges WHERE id > 0" + ") AS q" * 300,
}


@pytest.mark.parametrize("shape", DEEP_QUERIES)
def test_a_deeply_nested_view(db, shape):
    db(f"CREATE VIEW roads AS {DEEP_QUERIES[shape]}; SELECT kp_create_index('roads')")
    for edges in "roads", "SELECT * FROM roads", DEEP_QUERIES[shape]:
        assert db.call("kp_dijkstraCost", edges, 1, 4) == [(1, 4, 2)]
    assert explain(db, "SELECT * FROM roads") == ("hierarchy", 0)


def test_a_long_chain_of_views(db):
    db("CREATE VIEW v0 AS TABLE edges")
    db(";".join(f"CREATE VIEW v{level + 1} AS TABLE v{level}" for level in range(520)))
    db("SELECT kp_create_index('v520')")
    assert (cost(db, "v520"), explain(db, "v520")) == (2, ("hierarchy", 0))


@pytest.mark.parametrize("count", [10, 20_000])
@pytest.mark.parametrize("condition", ["= ANY ('{{{}}}'::int8[])", "IN ({})"])
def test_a_large_constant_is_matched_by_its_whole_value(db, condition, count):
    def query(last):
        ids = ",".join(map(str, [1, *range(3, count), last]))
        return f"SELECT * FROM edges WHERE id {condition.format(ids)}"

    db(f"CREATE VIEW roads AS {query(2)}; SELECT kp_create_index('roads')")
    assert [explain(db, query(last))[0] for last in (2, 0)] == ["hierarchy", "read"]
    assert db.call("kp_dijkstraCost", query(0), 1, 4) == [(1, 4, 10)]


def test_a_query_far_longer_than_any_indexed_view_is_read(db):
    db("CREATE VIEW roads AS SELECT * FROM edges WHERE cost < 9; SELECT kp_create_index('roads')")
    for size, method in (50_000, "hierarchy"), (500_000, "read"), (2_000_000, "read"):
        edges = f"SELECT *, '{'x' * size}' AS padding FROM edges WHERE cost < 9"
        assert explain(db, edges)[0] == method
        assert db.call("kp_dijkstraCost", edges, 1, 4) == [(1, 4, 2)]


@pytest.mark.parametrize("column", ["xmax", "cmin", "cmax"])
def test_a_view_on_a_column_that_changes_without_a_write_is_refused(db, column):
    db(f"CREATE VIEW roads AS SELECT * FROM edges WHERE {column} = '0'")
    with db.fails("0A000", column):
        db("SELECT kp_create_index('roads')")
