"""Find a PostgreSQL installation that can run kpaths."""

import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from kpaths.osm.errors import CommandError

OLDEST_POSTGRESQL = 14
OLDEST_PYTHON = (3, 11)


@dataclass(frozen=True)
class Postgres:
    major: int
    bindir: Path
    sharedir: Path
    pkglibdir: Path

    @classmethod
    def from_pg_config(cls, pg_config: str | Path) -> "Postgres":
        command = [str(pg_config), "--version", "--bindir", "--sharedir", "--pkglibdir"]
        try:
            output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
            version, *directories = output.splitlines()
            return cls(int(re.findall(r"\d+", version)[0]), *map(Path, directories))
        except (OSError, subprocess.CalledProcessError, ValueError, IndexError, TypeError) as error:
            raise CommandError(f"{pg_config} is not a working pg_config: {error}") from None

    @property
    def extension_directory(self) -> Path:
        return self.sharedir / "extension"

    @property
    def has_plpython(self) -> bool:
        return (self.extension_directory / "plpython3u.control").exists()

    @property
    def python(self) -> tuple[int, int] | None:
        """The version of Python that PL/Python is linked with, where it names one."""
        for library in self.pkglibdir.glob("plpython3.*"):
            if found := re.search(rb"libpython(\d)\.(\d+)", library.read_bytes()):
                return int(found[1]), int(found[2])
        return None

    def check(self) -> None:
        package = (
            f"postgresql-plpython3-{self.major} on Debian and Ubuntu, "
            f"postgresql{self.major}-plpython3 on Red Hat and its kin"
        )
        if self.major < OLDEST_POSTGRESQL:
            raise CommandError(
                f"kpaths needs PostgreSQL {OLDEST_POSTGRESQL} or later, and this is {self.major}"
            )
        if not self.has_plpython:
            raise CommandError(f"PostgreSQL {self.major} has no PL/Python. Install {package}.")
        if self.python and self.python < OLDEST_PYTHON:
            raise CommandError(
                "PL/Python uses Python {}.{}, and kpaths needs {}.{} or later. ".format(
                    *self.python, *OLDEST_PYTHON
                )
                + f"Install a newer system's build of it: {package}."
            )


def find_postgres(pg_config: str | None = None) -> Postgres:
    """The given one, or else one with PL/Python: that on the PATH, or the newest."""
    if pg_config:
        return Postgres.from_pg_config(pg_config)
    packaged = [
        *Path("/usr/lib/postgresql").glob("*/bin/pg_config"),
        *Path("/usr").glob("pgsql-*/bin/pg_config"),
    ]
    found = sorted(map(Postgres.from_pg_config, packaged), key=lambda each: -each.major)
    if on_path := shutil.which("pg_config"):
        try:
            found.insert(0, Postgres.from_pg_config(on_path))
        except CommandError:
            # Debian's pg_config is a wrapper that fails without the development packages.
            if not found:
                raise
    servers = [each for each in found if (each.bindir / "postgres").exists()]
    if not servers:
        raise CommandError(
            "found no PostgreSQL server. Install one with PL/Python (postgresql and "
            "postgresql-plpython3-<version> on Debian and Ubuntu), or pass --pg-config."
        )
    return next((each for each in servers if each.has_plpython), servers[0])
