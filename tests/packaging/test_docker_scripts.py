"""What the image runs when it starts. scripts/test-fresh-system runs its build step."""

import os
import sys
from pathlib import Path

from tests.database import require
from tests.graphs import PROJECT
from tests.packaging.support import run, succeed
from tests.servers import client_environment

IS_HEALTHY = PROJECT / "docker/is-healthy"


def in_the_image(db):
    environment = client_environment(db)
    for theirs, ours in ("USER", "PGUSER"), ("DB", "PGDATABASE"), ("PASSWORD", "PGPASSWORD"):
        environment[f"POSTGRES_{theirs}"] = environment.pop(ours, "")
    environment["PGPASSWORD"] = environment["POSTGRES_PASSWORD"]
    return environment | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}


def test_the_database_is_healthy_once_it_is_created(new_database, tmp_path):
    db = new_database()
    require(db("SELECT FROM pg_available_extensions WHERE name = 'postgis'"), "postgis")
    link = tmp_path / "kpaths.sh"
    link.symlink_to(PROJECT / "docker/create-database")
    assert run(IS_HEALTHY, env=in_the_image(db)).returncode != 0
    succeed(link, env=in_the_image(db))
    succeed(IS_HEALTHY, env=in_the_image(db))
    pairs = (
        "SELECT count(*) FROM kp_dijkstraCostMatrix('streets', ARRAY(SELECT vertex FROM places))"
    )
    assert db.value(pairs) == 5 * 4


def test_the_health_check_has_the_images_defaults(cluster):
    succeed(IS_HEALTHY, env=cluster.environment("another"))


def test_the_health_check_reads_settings_from_files(db, tmp_path):
    environment = in_the_image(db)
    (tmp_path / "secret").write_text(environment.pop("POSTGRES_DB") + "\n")
    succeed(IS_HEALTHY, env=environment | {"POSTGRES_DB_FILE": str(tmp_path / "secret")})
