"""What the image runs when it starts. scripts/test-fresh-system runs its build step."""

from tests.database import require
from tests.graphs import PROJECT
from tests.packaging.support import run, succeed
from tests.servers import client_environment


def test_the_database_is_healthy_once_it_is_created(new_database, tmp_path):
    db = new_database()
    require(db("SELECT FROM pg_available_extensions WHERE name = 'postgis'"), "postgis")
    environment = client_environment(db)
    for theirs, ours in ("USER", "PGUSER"), ("DB", "PGDATABASE"), ("PASSWORD", "PGPASSWORD"):
        environment[f"POSTGRES_{theirs}"] = environment.get(ours, "")
    link = tmp_path / "kpaths.sh"
    link.symlink_to(PROJECT / "docker/create-database")
    assert run(PROJECT / "docker/is-healthy", env=environment).returncode != 0
    succeed(link, env=environment)
    succeed(PROJECT / "docker/is-healthy", env=environment)
    assert db.value("SELECT count(*) FROM streets") == 1867
