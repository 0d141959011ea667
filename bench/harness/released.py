"""The previous release, out of this checkout's history."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from kpaths.cli.cluster import Cluster

PROJECT = Path(__file__).parents[2]
VERSION, COMMIT = "0.1.0", "c71748e"
NO_HISTORY = f"this checkout's history lacks {COMMIT}, the release {VERSION}: git fetch --unshallow"


def is_in_history() -> bool:
    command = ["git", "cat-file", "-e", COMMIT]
    found = shutil.which("git") and subprocess.run(command, cwd=PROJECT, capture_output=True)
    return bool(found and not found.returncode)


def install(cluster: Cluster, optimization: str = "-O2") -> None:
    """Beside this version, which stays the default. It is compiled once for this checkout."""
    tree = PROJECT / "build" / f"released-{VERSION}{optimization}"
    if not (tree / "compiled").exists():
        tree.mkdir(parents=True, exist_ok=True)
        _run("git", "archive", "--output", tree / "source.tar", COMMIT, cwd=PROJECT)
        _run("tar", "-xf", "source.tar", cwd=tree)
        setup = tree / "setup.py"
        setup.write_text(setup.read_text().replace("-O2", optimization))
        _run(sys.executable, "setup.py", "--quiet", "build_ext", "--inplace", cwd=tree)
        (tree / "compiled").touch()
    # pg_config reports directories relative to where it lies.
    pg_config = shutil.copy(cluster.system.bindir / "pg_config", cluster.postgres.bindir)
    command = sys.executable, "-m", "kpaths", "install", "--pg-config", pg_config
    _run(*command, cwd=tree, PYTHONPATH=":".join(str(tree / d) for d in ("src", "plpython", "sql")))
    _run(*command, cwd=PROJECT)


def _run(*command: str | Path, cwd: Path, **variables: str) -> None:
    subprocess.run(command, cwd=cwd, env=os.environ | variables, check=True, stdout=subprocess.PIPE)
