"""Upgrades: from the real 0.1.0, and to a made-up next release, which is this one and a step."""

import os
import shutil

import pytest

from bench.harness import released
from kpaths.version import VERSION
from kpaths_sql.scripts import EXTENSIONS
from tests.graphs import PROJECT, grid
from tests.index.support import DEARER, SQUARE, cost, explain, is_fresh, reads, refresh
from tests.index.test_rights import RIGHTS, generous_defaults
from tests.packaging.support import KPATHS, fresh_database, pg_config_of, succeed
from tests.servers import run_client

NEXT = "99.0.0"
RELEASED_EXTENSIONS = "kpaths", "kpaths_pgrouting", "kpaths_postgis"
DEFINITIONS = """
    SELECT extname, extversion, pg_describe_object(classid, objid, 0),
           CASE classid WHEN 'pg_proc'::regclass THEN
               (SELECT concat(pg_get_functiondef(oid), obj_description(oid, 'pg_proc'),
                              ARRAY(SELECT unnest(proacl)::text ORDER BY 1))
                FROM pg_proc WHERE oid = objid)
           WHEN 'pg_class'::regclass THEN
               (SELECT concat(relacl, pg_get_viewdef(oid), ARRAY(
                    SELECT (attname, atttypid::regtype) FROM pg_attribute WHERE attrelid = objid
                    ORDER BY attnum), ARRAY(
                    SELECT (pg_get_triggerdef(oid), tgenabled) FROM pg_trigger WHERE tgrelid = objid
                    ORDER BY tgname))
                FROM pg_class WHERE oid = objid) END
    FROM pg_depend JOIN pg_extension ON oid = refobjid
    WHERE deptype = 'e' AND extname ~ 'kpaths' ORDER BY 1, 3"""


@pytest.fixture
def install_next(cluster, tmp_path):
    for package in "src/kpaths", "plpython/kpaths_server", "sql/kpaths_sql":
        shutil.copytree(PROJECT / package, tmp_path / package.split("/")[1])
    (tmp_path / "kpaths/version.py").write_text(f'VERSION = "{NEXT}"\n')
    step = "ALTER TABLE kpaths_internal.graphs ADD note text;\n"
    (tmp_path / f"kpaths_sql/steps/{NEXT}.sql").write_text(step)
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    return lambda: succeed(
        *KPATHS, "install", "--pg-config", pg_config_of(cluster), env=environment
    )


def test_an_upgraded_database_equals_a_fresh_one_and_keeps_its_indexes(cluster, install_next):
    with fresh_database(cluster, "old") as old, fresh_database(cluster, "new") as new:
        for name in EXTENSIONS:
            old.extension(name)
        old.load(SQUARE)
        old(
            "SELECT kp_create_index('edges'); CREATE VIEW mine AS SELECT * FROM kp_dijkstra('edges', 1, 4)"
        )
        install_next()
        for db in old, old.another():
            assert (db.value("SELECT kp_version()"), cost(db, "edges")) == (VERSION, 2)

        for name in EXTENSIONS:
            old(f"ALTER EXTENSION {name} UPDATE")
            new.extension(name)
        with old.fails("55000", "another version", "Reconnect"):
            cost(old, "edges")
        upgraded = old.another()
        assert upgraded(DEFINITIONS) == new(DEFINITIONS)
        assert upgraded.value("SELECT kp_version()") == NEXT
        assert (is_fresh(upgraded), reads(upgraded, "edges"), len(upgraded("TABLE mine"))) == (
            True,
            0,
            3,
        )
        old(DEARER)
        assert cost(upgraded, "edges") == 3


@pytest.fixture
def old(cluster, request):
    """A database of the released version, on a server that has this one too."""
    if not released.is_in_history():
        pytest.skip(released.NO_HISTORY)
    # It only has to run, and compiles several times faster so.
    released.install(cluster, "-O0")
    with fresh_database(cluster, "old") as db:
        db("CREATE EXTENSION plpython3u")
        db.extension("postgis")
        db(f"CREATE ROLE app; {getattr(request, 'param', '')}")
        for name in RELEASED_EXTENSIONS:
            db(f"CREATE EXTENSION {name} VERSION '{released.VERSION}'")
        db.load(grid(12, seed=1))
        db("""ALTER TABLE edges ADD geom geometry;
              UPDATE edges SET geom = ST_MakeLine(ST_Point((source - 1) % 12, (source - 1) / 12),
                                                  ST_Point((target - 1) % 12, (target - 1) / 12));
              CREATE VIEW roads AS SELECT id, source, target, cost * 2 AS cost FROM edges;
              CREATE TABLE stale AS TABLE edges;
              SELECT kp_create_index('edges'), kp_create_index('roads', false), kp_create_index('stale');
              UPDATE stale SET cost = 1;
              CREATE VIEW by_kp AS SELECT * FROM kp_dijkstra('roads', 1, 144);
              CREATE VIEW by_pgr AS SELECT * FROM pgr_dijkstra('TABLE stale', 1, ARRAY[2, 3]);
              CREATE VIEW by_points AS
              SELECT path_id, round(agg_cost), edges, ST_AsText(geom, 6)
              FROM kp_route('edges', ST_Point(0.5, 0), ST_Point(7, 6.5))""")
        yield db


def answers(db):
    return [db(f"TABLE {view}") for view in ("by_kp", "by_pgr", "by_points")]


@pytest.mark.parametrize("old", [generous_defaults("app")], indirect=True, ids=["generous"])
def test_the_released_version_upgrades(cluster, old):
    indexes = "SELECT edges::text, hierarchy, fresh FROM kp_indexes ORDER BY 1"
    orders = "SELECT edges, data FROM kpaths_internal.graph_parts WHERE name = 'order' ORDER BY 1"
    before = answers(old), old(indexes), old(orders)
    assert old.value("SELECT kp_version()") == released.VERSION
    assert [row[2] for row in before[1]] == [True, True, False]
    old("""CREATE FUNCTION spy() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'ran'; END $$;
           SET ROLE app; CREATE TRIGGER spy AFTER UPDATE ON kpaths_internal.graphs EXECUTE FUNCTION spy();
           RESET ROLE""")
    for name in RELEASED_EXTENSIONS:
        old(f"ALTER EXTENSION {name} UPDATE")
        db = old.another()
        assert (answers(db), db(indexes), db(orders)) == before
    assert (reads(db, "edges"), explain(db, "TABLE edges")) == (0, ("hierarchy", 0))

    with fresh_database(cluster, "new") as new:
        new(generous_defaults("app"))
        for name in RELEASED_EXTENSIONS:
            new.extension(name)
        for facts in DEFINITIONS, RIGHTS:
            assert set(db(facts)) ^ set(new(facts)) == set()

    # A connection from before goes on writing. A refresh needs no new order, nor READ COMMITTED.
    first = cost(db, "edges")
    old(DEARER)
    assert (cost(db, "edges"), explain(db, "edges")) == (first + 1, ("read", 0))
    db("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT kp_refresh_index('edges'); COMMIT")
    db("""DO $$
import sys
sys.modules["kpaths_server.index.order"]._dissect = None
$$ LANGUAGE plpython3u""")
    db("SELECT kp_refresh_index(edges) FROM kp_indexes")
    assert (is_fresh(db), db(orders)) == (True, before[2])
    old(DEARER)
    assert (explain(db, "edges"), explain(db), cost(db) > 0) == (
        ("hierarchy", 1),
        ("graph", 1),
        True,
    )
    db("SELECT kp_drop_index(edges) FROM kp_indexes")
    assert db("SELECT FROM pg_trigger WHERE tgname ~ '^kpaths_'") == []


def test_a_dump_of_the_released_version_restores(cluster, old):
    expected = answers(old)
    with fresh_database(cluster, "new") as new:
        run_client(new, "psql", "-Xq1", "-v", "ON_ERROR_STOP=1", input=run_client(old, "pg_dump"))
        assert (new.value("SELECT kp_version()"), answers(new)) == (VERSION, expected)
        new(DEARER)
        refresh(new, "edges")
        new(DEARER)
        assert (explain(new, "edges"), cost(new, "edges") > 0) == (("hierarchy", 1), True)
