"""Errors that PL/Python does not catch must not jump over the interpreter."""

import psycopg
import pytest

from tests.database import Database
from tests.index.support import SQUARE
from tests.servers import parameters_of

COST = "(SELECT max(agg_cost) FROM kp_dijkstra('edges', 1, 4))"


@pytest.fixture
def db(cluster):
    """On a cluster of its own, which must not have crashed by the end."""
    with Database(**parameters_of(cluster)) as db:
        db.load(SQUARE)
        yield db
    assert "terminated by signal" not in cluster.log.read_text()


def is_unharmed(db):
    """Nested calls, which are what a damaged interpreter dies of."""
    db("""DO $$ DECLARE step record; BEGIN
              FOR step IN SELECT * FROM kp_dijkstra('edges', 1, 4) LOOP
                  PERFORM * FROM kp_dijkstraCost('SELECT * FROM edges', step.node, 4);
              END LOOP; END $$""")
    return db.value(f"SELECT {COST}") == 2


def test_a_wrapper_that_is_wrongly_marked_parallel_safe(db):
    db("""SELECT kp_create_index('edges');
          CREATE TABLE orders AS SELECT generate_series(1, 3);
          ALTER DATABASE postgres SET parallel_setup_cost = 0;
          ALTER DATABASE postgres SET parallel_tuple_cost = 0;
          ALTER DATABASE postgres SET min_parallel_table_scan_size = 0""")
    places = "SET max_parallel_workers = 0", "SET parallel_leader_participation = off"
    for call in (
        COST,
        "(SELECT count(*) FROM kp_indexes WHERE fresh)",
        "(SELECT count(*) FROM kpaths_internal.sidetracks('edges', 4, true))",
        "(kp_refresh_index('edges') IS NULL)::int",
    ):
        db(f"""CREATE OR REPLACE FUNCTION wrapper() RETURNS float8 LANGUAGE plpgsql
               STABLE PARALLEL SAFE COST 1000 AS $$ BEGIN RETURN {call}; END $$""")
        for place in places:
            with Database(**db.parameters) as caller:
                caller(place)
                # Before Python has started, and after.
                for _ in range(2):
                    with caller.fails("25000", "parallel", "PARALLEL UNSAFE"):
                        caller("SELECT sum(wrapper()) FROM orders")
                    assert is_unharmed(caller)
        db(f"{places[1]}; ALTER FUNCTION wrapper PARALLEL UNSAFE")
        assert db.value("SELECT count(wrapper()) FROM orders") == 3


def test_running_out_of_stack_at_any_point_of_a_call(db):
    db(f"""SELECT kp_create_index('edges');
           CREATE FUNCTION dive() RETURNS void LANGUAGE plpgsql AS $$ BEGIN
               BEGIN PERFORM dive(); EXCEPTION WHEN statement_too_complex THEN END;
               PERFORM {COST}, (SELECT count(*) FROM kp_ksp('TABLE edges OFFSET 0', 1, 4, 2));
           END $$;
           CREATE FUNCTION nest() RETURNS float8 LANGUAGE plpgsql AS $$ BEGIN
               RETURN (SELECT agg_cost FROM kp_dijkstraCost(
                   'SELECT id, source, target, nest() AS cost FROM edges', 1, 4));
           END $$""")
    for depth in range(200, 204):
        with Database(**db.parameters) as caller:
            caller(f"SET max_stack_depth = {depth}; SELECT dive()")
            assert is_unharmed(caller)
    with db.fails("54001"):
        db("SELECT nest()")
    assert is_unharmed(db)


def test_reaching_pythons_recursion_limit_at_any_point_of_a_call(db):
    db("CREATE VIEW roads AS TABLE edges; SELECT kp_create_index('roads')")
    outcomes = set()
    for limit in range(8, 110):
        db("UPDATE edges SET cost = 5 + random() WHERE id = 3")
        db(f"DO 'import sys; sys.setrecursionlimit({limit})' LANGUAGE plpython3u")
        try:
            outcomes.add(db.value("SELECT agg_cost FROM kp_dijkstraCost('TABLE roads', 1, 4)"))
            db("SELECT kp_refresh_index('roads')")
        except psycopg.Error as error:
            outcomes.add(error.sqlstate)
    db("DO 'import sys; sys.setrecursionlimit(1000)' LANGUAGE plpython3u")
    assert (outcomes, is_unharmed(db)) == ({"54001", 2}, True)


def test_running_out_of_memory_between_queries(db):
    """Plans are kept until nothing more can be allocated, inside PL/Python's guard or outside it."""
    version = db.connection.info.server_version
    for spare in 1, 2, 3:
        assert is_unharmed(db)
        with db.fails("53200"):
            db(f"""DO $$
import resource, sys
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
plans = [None] * 100000
resource.setrlimit(resource.RLIMIT_AS, (size + ({spare} << 20), -1))
try:
    for number in range(len(plans)):
        plans[number] = sys.modules["kpaths_server.spi"].prepare("SELECT")
except MemoryError:
    plpy.error("out of memory", sqlstate="53200")
finally:
    resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
    del plans
$$ LANGUAGE plpython3u""")
        # From 17 on, PostgreSQL ends a session that has no memory to start a subtransaction.
        if db.connection.closed and version >= 170000:
            db = db.another()
    assert is_unharmed(db)


def test_a_cancel_that_arrives_with_a_notice(db):
    db("SET statement_timeout = 2")
    cancels = 0
    for _ in range(20):
        try:
            db("""SELECT count(*) FROM generate_series(1, 999) AS n,
                  kp_dijkstra('SELECT *, cost FROM edges', n, 4)""")
        except psycopg.errors.QueryCanceled:
            cancels += 1
    db("RESET statement_timeout")
    assert (cancels, is_unharmed(db)) == (20, True)


def test_text_that_python_cannot_decode(db):
    db("CREATE DATABASE old ENCODING SQL_ASCII TEMPLATE template0")
    old = db.another(dbname="old", client_encoding="LATIN1")
    old("CREATE EXTENSION kpaths CASCADE")
    old.load(SQUARE)
    old("""CREATE VIEW bad AS SELECT id, source, target, (chr(228) || cost)::float8 AS cost FROM edges;
           CREATE VIEW odd AS SELECT *, 1 AS "stra\xdfe" FROM edges""")
    for edges in "bad", "odd":
        with pytest.raises(psycopg.Error, match=r"cannot pass on .* in SQL_ASCII"):
            old.call("kp_dijkstra", edges, 1, 4)
        assert is_unharmed(old)
