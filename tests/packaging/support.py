import shutil
import subprocess
import sys

from tests.database import Database
from tests.servers import parameters_of

KPATHS = sys.executable, "-m", "kpaths"
ROUTE = "SELECT agg_cost FROM kp_dijkstraCost('SELECT 1 id, 1 source, 2 target, 7 AS cost', 1, 2)"


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, **options)


def succeed(*command, **options):
    done = run(*command, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pg_config_of(cluster):
    """pg_config, too, reports directories relative to where it lies."""
    return shutil.copy(cluster.system.bindir / "pg_config", cluster.postgres.bindir)


def fresh_database(cluster, name):
    with Database(**parameters_of(cluster)) as admin:
        admin(f"CREATE DATABASE {name}")
    return Database(**parameters_of(cluster), dbname=name)
