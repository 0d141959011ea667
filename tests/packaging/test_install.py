import os
import shutil

import pytest

from tests.database import require
from tests.packaging.support import KPATHS, ROUTE, fresh_database, pg_config_of, run, succeed

PACKAGE = "postgresql-15-kpaths"


@pytest.fixture
def package_database(cluster, tmp_path, monkeypatch):
    """A private database for dpkg, in which a package owns the cluster's extension files."""
    require(shutil.which("dpkg-query"), "dpkg")
    (tmp_path / "info").mkdir()
    (tmp_path / "status").write_text(
        f"Package: {PACKAGE}\nStatus: install ok installed\nVersion: 1\nArchitecture: all\n"
        "Maintainer: nobody\nDescription: kpaths\n"
    )
    files = cluster.postgres.extension_directory.glob("kpaths*")
    (tmp_path / f"info/{PACKAGE}.list").write_text("".join(f"{path}\n" for path in files))
    monkeypatch.setenv("DPKG_ADMINDIR", str(tmp_path))
    return tmp_path


def identities(directory):
    """Changes when one of kpaths' files is removed or written anew."""
    return {
        (path, path.stat().st_ino, path.stat().st_mtime_ns) for path in directory.glob("kpaths*")
    }


def refusal(cluster, action):
    """The message of a command that must fail, and change nothing."""
    directories = cluster.postgres.extension_directory, cluster.postgres.pkglibdir
    before = [*map(identities, directories)]
    done = run(*KPATHS, action, "--pg-config", pg_config_of(cluster))
    assert (done.returncode, [*map(identities, directories)]) == (1, before)
    return done.stderr


def test_uninstall_leaves_a_debian_package_to_apt(cluster, package_database):
    assert f"sudo apt remove {PACKAGE}" in refusal(cluster, "uninstall")
    (package_database / "status").write_text("")
    assert "Removed" in succeed(*KPATHS, "uninstall", "--pg-config", pg_config_of(cluster))


def test_install_overwrites_no_file_of_a_debian_package(cluster, package_database):
    control = cluster.postgres.extension_directory / "kpaths.control"
    control.write_text("default_version = '0.0.1'")
    assert PACKAGE in refusal(cluster, "install")
    control.unlink()
    assert PACKAGE in refusal(cluster, "install")


def test_the_debian_packages_own_install_copies_only_the_code(cluster, package_database):
    shutil.rmtree(cluster.postgres.pkglibdir / "kpaths")
    before = identities(cluster.postgres.extension_directory)
    succeed(*KPATHS, "install", "--pg-config", pg_config_of(cluster))
    assert identities(cluster.postgres.extension_directory) == before
    with fresh_database(cluster, "new") as db:
        db("CREATE EXTENSION kpaths CASCADE")
        assert db.value(ROUTE) == 7


def test_nothing_is_removed_while_dpkg_cannot_answer(cluster, package_database):
    (package_database / "status").write_text("damaged")
    assert "cannot tell whether" in refusal(cluster, "uninstall")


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
