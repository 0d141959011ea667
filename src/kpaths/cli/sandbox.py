"""Run a command against a throw-away cluster."""

import signal
import subprocess
import sys
from collections.abc import Sequence
from types import FrameType

from kpaths.cli.cluster import Cluster
from kpaths.cli.postgres import Postgres
from kpaths.osm.errors import CommandError

SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def sandbox(postgres: Postgres, command: Sequence[str]) -> int:
    """Returns the exit status of the command, which is psql if none is given."""
    psql = str(postgres.bindir / "psql")
    child: subprocess.Popen[bytes] | None = None

    def on_signal(number: int, _: FrameType | None) -> None:
        # In psql Ctrl-C cancels a query, and the terminal has told it already.
        if number == signal.SIGINT and child and child.poll() is None and is_interactive:
            return
        _ignore_signals()
        raise SystemExit(128 + number)

    is_interactive = (not command or command[0].endswith("psql")) and sys.stdin.isatty()
    for number in SIGNALS:
        signal.signal(number, on_signal)
    with Cluster(postgres, {"fsync": "off"}) as cluster:
        try:
            environment = cluster.environment()
            create = "SET client_min_messages = warning; CREATE EXTENSION kpaths CASCADE"
            if subprocess.run([psql, "-Xqc", create], env=environment, check=False).returncode:
                raise CommandError("the extension could not be created")
            try:
                child = subprocess.Popen(command or [psql], env=environment)
            except OSError as error:
                raise CommandError(f"cannot run {error.filename}: {error.strerror}") from None
            status = child.wait()
        finally:
            _ignore_signals()
            if child:
                _end(child)
    return status if status >= 0 else 128 - status


def _ignore_signals() -> None:
    """A second Ctrl-C must not interrupt the cleaning up."""
    for number in SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def _end(child: "subprocess.Popen[bytes]") -> None:
    """Give the command a moment to end by itself, then ask it, then make it."""
    for seconds, then in (0.5, child.terminate), (5, child.kill):
        try:
            child.wait(seconds)
        except subprocess.TimeoutExpired:
            then()
    child.wait()
