"""Further servers for tests of deployment. All listen on loopback or a private socket."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import psycopg

from kpaths.cli.cluster import PORT, SUPERUSER, Cluster
from kpaths.cli.postgres import find_postgres
from tests.database import require, wait_until


def parameters_of(cluster):
    port = int(cluster.settings.get("port", PORT))
    return {"host": str(cluster.socket), "port": port, "user": SUPERUSER}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def on_loopback():
    return {"fsync": "off", "listen_addresses": "127.0.0.1", "port": str(free_port())}


def client_environment(db):
    names = {"host": "PGHOST", "port": "PGPORT", "user": "PGUSER", "password": "PGPASSWORD"}
    names["dbname"] = "PGDATABASE"
    return os.environ | {names[key]: str(value) for key, value in db.parameters.items()}


def run_client(db, program, *arguments, **options):
    command = [find_postgres().bindir / program, *arguments]
    environment = client_environment(db)
    done = subprocess.run(command, env=environment, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def accepts_connections(**parameters):
    try:
        psycopg.connect(**parameters).close()
    except psycopg.OperationalError:
        return False
    return True


class Standby(Cluster):
    def __init__(self, primary):
        super().__init__(primary.system, on_loopback() | {"hot_standby_feedback": "on"})
        self.primary = primary

    def initialize(self):
        source = f"host=127.0.0.1 port={self.primary.settings['port']} user={SUPERUSER}"
        options = "--write-recovery-conf", "--checkpoint=fast", "--no-sync"
        self.run_as_server("pg_basebackup", "-d", source, "-D", str(self.data), *options)


@contextmanager
def pgbouncer(cluster):
    """Transaction pooling over two server connections, used in turn."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    require(program, "pgbouncer")
    port, configuration = free_port(), Path(cluster.root, "pgbouncer.ini")
    configuration.write_text(
        f"[databases]\npostgres = host=127.0.0.1 port={cluster.settings['port']} user={SUPERUSER}\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
        "auth_type = any\npool_mode = transaction\ndefault_pool_size = 2\nserver_round_robin = 1\n"
    )
    configuration.chmod(0o644)
    user = ["-u", cluster.account.pw_name] if cluster.account else []
    with subprocess.Popen([program, "-q", *user, configuration]) as process:
        try:
            parameters = {"host": "127.0.0.1", "port": port, "user": SUPERUSER}
            wait_until(lambda: accepts_connections(**parameters))
            yield parameters
        finally:
            process.kill()
