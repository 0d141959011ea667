"""Earlier releases, built from their archives in tests/releases."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

from kpaths.cli.cluster import Cluster

PROJECT = Path(__file__).parents[2]
ARCHIVES = PROJECT / "tests/releases"
VERSIONS = "0.1.0", "0.2.0"
LATEST = VERSIONS[-1]


def archive(version: str) -> Path:
    return ARCHIVES / f"{version}.tar.xz"


def unpack(version: str, tree: Path) -> None:
    tree.mkdir(parents=True, exist_ok=True)
    _run("tar", "--no-same-owner", "-xf", archive(version), cwd=tree)


def build(version: str, optimization: str) -> Path:
    """The release's tree, with its kernels. It is compiled once for this checkout."""
    digest = hashlib.sha256(archive(version).read_bytes()).hexdigest()[:8]
    tree = PROJECT / "build" / f"released-{version}-{digest}{optimization}"
    tree.mkdir(parents=True, exist_ok=True)
    with (tree / "lock").open("w") as lock:
        # Two of pytest's workers may want the same release.
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (tree / "compiled").exists():
            unpack(version, tree)
            setup = tree / "setup.py"
            setup.write_text(setup.read_text().replace("-O2", optimization))
            _run(sys.executable, "setup.py", "--quiet", "build_ext", "--inplace", cwd=tree)
            (tree / "compiled").touch()
    return tree


def python_path(tree: Path) -> str:
    """The PYTHONPATH under which a program imports the kpaths of this tree."""
    return os.pathsep.join(str(tree / folder) for folder in ("src", "plpython", "sql"))


def install(cluster: Cluster, version: str = LATEST, optimization: str = "-O2") -> None:
    """Install a release beside this checkout's version, which stays the default."""
    # pg_config reports directories relative to where it lies.
    pg_config = shutil.copy(cluster.system.bindir / "pg_config", cluster.postgres.bindir)
    command = sys.executable, "-m", "kpaths", "install", "--pg-config", pg_config
    for tree in build(version, optimization), PROJECT:
        _run(*command, cwd=tree, PYTHONPATH=python_path(tree))


def _run(*command: str | Path, cwd: Path, **variables: str) -> None:
    subprocess.run(command, cwd=cwd, env=os.environ | variables, check=True, stdout=subprocess.PIPE)
