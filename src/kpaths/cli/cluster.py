"""A private, throw-away PostgreSQL cluster that has kpaths installed."""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from kpaths.cli.install import copy_extension
from kpaths.cli.postgres import Postgres
from kpaths.osm.errors import CommandError

SUPERUSER = "postgres"
PORT = 5432


class Cluster:
    """It listens only on a socket that no other user can reach, and changes nothing outside its
    own directory. PostgreSQL finds its files relative to its executable, so a copy of that, among
    links to the rest, is an installation that anyone may add an extension to.
    """

    def __init__(self, system: Postgres, settings: Mapping[str, str] | None = None) -> None:
        system.check()
        self.system = system
        self.settings = dict(settings or {})
        self.account = _unprivileged_account() if os.geteuid() == 0 else None
        self.root = Path(tempfile.mkdtemp(prefix="kpaths-", dir=self._temporary_directory()))
        self.data, self.socket, self.log = (self.root / name for name in ("data", "socket", "log"))
        paths = system.bindir, system.sharedir, system.pkglibdir
        self.postgres = Postgres(system.major, *(self.root / p.relative_to("/") for p in paths))
        self.process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        try:
            self._lay_out()
            self.initialize()
            self.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def environment(self, database: str = "postgres") -> dict[str, str]:
        """The process's environment, with libpq pointed at this cluster and nowhere else."""
        own = {"PGHOST": self.socket, "PGPORT": PORT, "PGUSER": SUPERUSER, "PGDATABASE": database}
        return _without_pg_variables() | {name: str(value) for name, value in own.items()}

    def initialize(self) -> None:
        options = ["--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"]
        self.run_as_server("initdb", "-D", str(self.data), "-U", SUPERUSER, *options)

    def run_as_server(self, program: str, *arguments: str) -> None:
        command = [str(self.system.bindir / program), *arguments]
        done = subprocess.run(command, capture_output=True, text=True, **self._as_server())
        if done.returncode:
            raise CommandError(f"{program} failed:\n{done.stderr}")

    def start(self) -> None:
        self._hand_over(self.socket)
        settings = {"listen_addresses": "", "port": str(PORT), **self.settings}
        settings["unix_socket_directories"] = f'"{self.socket}"'
        options = [f"--{name}={value}" for name, value in settings.items()]
        with self.log.open("ab") as log:
            # In its own session, so that Ctrl-C in psql does not shut it down.
            self.process = subprocess.Popen(
                [self.postgres.bindir / "postgres", "-D", self.data, *options],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **self._as_server(),
            )
        probe = [str(self.system.bindir / "pg_isready"), "-q", "-p", settings["port"]]
        while subprocess.run(probe, env=self.environment(), check=False).returncode:
            if self.process.poll() is not None:
                raise CommandError(f"the server did not start:\n{self.log.read_text()}")
            time.sleep(0.02)
        if self.account:
            # The socket is open now. From here on not even the server's account can reach it.
            os.chown(self.socket, 0, 0)

    def stop(self, how: signal.Signals = signal.SIGINT) -> None:
        if self.process:
            self._hand_over(self.socket)
            self.process.send_signal(how)
            self.process.wait()
            self.process = None

    def close(self) -> None:
        self.stop(signal.SIGQUIT)
        shutil.rmtree(self.root, ignore_errors=True)

    def _lay_out(self) -> None:
        for directory in self.data, self.socket:
            directory.mkdir(mode=0o700)
            self._hand_over(directory)
        self.log.touch(mode=0o600)
        umask = os.umask(0o022)
        try:
            self.postgres.bindir.mkdir(parents=True)
            shutil.copy(self.system.bindir / "postgres", self.postgres.bindir)
            _link_entries(self.system.extension_directory, self.postgres.extension_directory)
            _link_entries(self.system.sharedir, self.postgres.sharedir)
            _link_entries(self.system.pkglibdir, self.postgres.pkglibdir)
        finally:
            os.umask(umask)
        copy_extension(self.postgres)
        if self.account:
            self.root.chmod(0o711)

    def _temporary_directory(self) -> str:
        """The usual one, unless the server could not enter it or a socket's path would not fit."""
        usual = Path(tempfile.gettempdir()).resolve()
        is_open = all(path.stat().st_mode & 0o001 for path in (usual, *usual.parents))
        return str(usual) if len(bytes(usual)) < 60 and (is_open or not self.account) else "/tmp"

    def _hand_over(self, path: Path) -> None:
        if self.account:
            os.chown(path, self.account.pw_uid, self.account.pw_gid)

    def _as_server(self) -> dict[str, Any]:
        # The server's Python is not this one, and must not follow its variables.
        kept = {k: v for k, v in _without_pg_variables().items() if not k.startswith("PYTHON")}
        options: dict[str, Any] = {"cwd": "/", "env": kept | {"PATH": os.defpath}}
        if self.account:
            options |= {"user": self.account.pw_uid, "group": self.account.pw_gid}
            options["extra_groups"] = []
        return options


def _unprivileged_account() -> pwd.struct_passwd:
    """PostgreSQL refuses to run as root."""
    for name in "postgres", "nobody":
        with suppress(KeyError):
            return pwd.getpwnam(name)
    raise CommandError("PostgreSQL cannot run as root, and there is no user postgres or nobody")


def _without_pg_variables() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if not name.startswith("PG")}


def _link_entries(source: Path, destination: Path) -> None:
    destination.mkdir(parents=True, exist_ok=True)
    for entry in source.iterdir():
        link = destination / entry.name
        if not entry.name.startswith("kpaths") and not link.exists():
            link.symlink_to(entry)
