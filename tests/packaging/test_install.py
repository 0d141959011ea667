import os

from tests.packaging.support import KPATHS, ROUTE, fresh_database, pg_config_of, run, succeed


def test_uninstall_and_install_need_no_restart(cluster):
    option = "--pg-config", pg_config_of(cluster)
    assert "Removed" in succeed(*KPATHS, "uninstall", *option)
    assert not list(cluster.root.glob("usr/**/kpaths*"))
    assert "not installed" in succeed(*KPATHS, "uninstall", *option)
    with fresh_database(cluster, "new") as db:
        assert not db("SELECT FROM pg_available_extensions WHERE name ~ 'kpaths'")
        succeed(*KPATHS, "install", *option, umask=0o077)
        db("CREATE EXTENSION kpaths CASCADE")
        assert db.value(ROUTE) == 7
        succeed(*KPATHS, "install", *option)
        assert db.value(ROUTE) == db.another().value(ROUTE) == 7


def test_the_extension_can_be_dropped_after_its_package_is_gone(cluster):
    with fresh_database(cluster, "new") as db:
        db("CREATE EXTENSION kpaths CASCADE")
        succeed(*KPATHS, "uninstall", "--pg-config", pg_config_of(cluster))
        with db.fails("58P01", "kpaths install"):
            db(ROUTE)
        db("DROP EXTENSION kpaths")


def test_the_server_imports_only_our_packages_and_the_standard_library(cluster):
    with fresh_database(cluster, "new") as db:
        db("""CREATE EXTENSION kpaths CASCADE;
              CREATE FUNCTION modules() RETURNS text[] LANGUAGE plpython3u AS $$
import sys
return list({name.split(".")[0] for name in sys.modules} - sys.stdlib_module_names)$$;
              CREATE TABLE edges AS SELECT 1 id, 1 source, 2 target, 7 AS cost""")
        before = set(db.value("SELECT modules()"))
        db("SELECT kp_create_index('edges'); SELECT kp_ksp('edges', 1, 2, 2)")
        added = set(db.value("SELECT modules()")) - before
        assert {name for name in added if "cython" not in name} == {"kpaths", "kpaths_server"}


def test_a_missing_or_old_plpython_names_the_package(cluster):
    command = *KPATHS, "install", "--pg-config", pg_config_of(cluster)
    package = f"postgresql-plpython3-{cluster.postgres.major}"
    library = cluster.postgres.pkglibdir / "plpython3.so"
    library.unlink()
    library.write_bytes(b"\0libpython3.9.so.1.0\0")
    done = run(*command)
    assert (done.returncode, "Python 3.9" in done.stderr, package in done.stderr) == (1, True, True)
    (cluster.postgres.extension_directory / "plpython3u.control").unlink()
    done = run(*command)
    assert (done.returncode, "no PL/Python" in done.stderr, package in done.stderr) == (
        1,
        True,
        True,
    )


def test_a_wrong_pg_config_is_named():
    for path in "/nowhere/pg_config", os.devnull, "true":
        done = run(*KPATHS, "install", "--pg-config", path)
        assert (done.returncode, f"{path} is not a working pg_config" in done.stderr) == (1, True)
