import os
import pwd
import signal
import subprocess
from pathlib import Path

import pytest

from kpaths.cli.postgres import find_postgres
from tests.packaging.support import KPATHS, ROUTE, run, succeed

SANDBOX = *KPATHS, "sandbox"


def test_it_runs_psql_by_default_whatever_libpq_is_pointed_at():
    elsewhere = os.environ | {"PGHOST": "/nowhere", "PGSERVICE": "none", "PGPORT": "1"}
    assert " 7\n" in succeed(*SANDBOX, input=ROUTE, env=elsewhere)


def test_it_passes_on_the_exit_status_and_cleans_up():
    done = run(*SANDBOX, "--", "sh", "-c", "echo $PGHOST; exit 3")
    assert done.returncode == 3
    assert not Path(done.stdout.strip()).parent.exists()


def test_a_command_that_is_not_there_is_named():
    done = run(*SANDBOX, "--", "no-such-command")
    assert (done.returncode, "cannot run no-such-command" in done.stderr) == (1, True)


@pytest.fixture
def running():
    command = *SANDBOX, "--", "sh", "-c", "echo $PGHOST; exec sleep 60"
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        yield process, Path(process.stdout.readline().strip())
        process.terminate()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_it_cleans_up_after_a_signal(running, number):
    process, socket = running
    postmaster = (socket.parent / "data/postmaster.pid").read_text().split()[0]
    process.send_signal(number)
    assert process.wait(30) == 128 + number
    assert not socket.parent.exists()
    assert not Path("/proc", postmaster).exists()


def test_no_other_user_can_connect(running):
    _, socket = running
    psql = find_postgres().bindir / "psql", "-XAt", "-h", socket, "-p", "5432", "-U", "postgres"
    assert succeed(*psql, "-c", "SHOW listen_addresses") == "\n"
    assert (socket.stat().st_uid, socket.stat().st_mode & 0o777) == (os.geteuid(), 0o700)
    if os.geteuid() == 0:
        for user in "nobody", pwd.getpwuid((socket.parent / "data").stat().st_uid).pw_name:
            assert "Permission denied" in run(*psql, "-c", "SELECT", user=user, cwd="/").stderr
