"""The upgrade mechanism, tried with a made-up next release: this one and a further step."""

import os
import shutil

import pytest

from kpaths.version import VERSION
from tests.graphs import PROJECT
from tests.index.support import DEARER, SQUARE, cost, is_fresh, reads
from tests.packaging.support import KPATHS, fresh_database, pg_config_of, succeed

NEXT = "99.0.0"
EXTENSIONS = "kpaths", "kpaths_pgrouting", "kpaths_postgis"
DEFINITIONS = """
    SELECT extname, extversion, pg_describe_object(classid, objid, 0),
           CASE classid WHEN 'pg_proc'::regclass THEN
               (SELECT concat(pg_get_functiondef(oid), proacl, obj_description(oid, 'pg_proc'))
                FROM pg_proc WHERE oid = objid)
           WHEN 'pg_class'::regclass THEN
               (SELECT concat(relacl, pg_get_viewdef(oid), ARRAY(
                    SELECT (attname, atttypid::regtype) FROM pg_attribute WHERE attrelid = objid
                    ORDER BY attnum))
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
