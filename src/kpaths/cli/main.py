"""The command line."""

import argparse
import signal
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from kpaths.cli.install import install, uninstall
from kpaths.cli.postgres import find_postgres
from kpaths.cli.sandbox import sandbox
from kpaths.osm.errors import CommandError
from kpaths.osm.profiles import PROFILES
from kpaths.version import VERSION

COMMANDS = {
    "install": "copy the extension into a server's directories; no restart is needed",
    "uninstall": "remove every version from a server's directories; DROP EXTENSION first",
    "sandbox": "run psql or COMMAND against a private cluster that is then thrown away",
}
IMPORT = "load the roads of an OpenStreetMap file into an indexed, routable table"
IMPORT_NEEDS = ("osmium", "psycopg", "tqdm")


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        return _import(arguments) if arguments.action == "import" else _on_server(arguments)
    except PermissionError as error:
        print(f"kpaths: cannot write {error.filename}. Run this with sudo.", file=sys.stderr)
    except (CommandError, OSError) as error:
        print(f"kpaths: {error}", file=sys.stderr)
    except (KeyboardInterrupt, EOFError):
        print("kpaths: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT
    return 1


def _on_server(arguments: argparse.Namespace) -> int:
    postgres = find_postgres(arguments.pg_config)
    if arguments.action == "sandbox":
        return sandbox(postgres, arguments.command)
    server = f"PostgreSQL {postgres.major}"
    if arguments.action == "install":
        print(f"Installed kpaths {VERSION} for {server} in {install(postgres)}.")
        print("In a new database run:     CREATE EXTENSION kpaths CASCADE;")
        print("In one that has it, run:   ALTER EXTENSION kpaths UPDATE;")
    elif uninstall(postgres):
        print(f"Removed kpaths from {server}.")
    else:
        print(f"kpaths is not installed for {server}.")
    return 0


def _import(arguments: argparse.Namespace) -> int:
    if missing := [name for name in IMPORT_NEEDS if not find_spec(name)]:
        raise CommandError(
            f"importing needs {', '.join(missing)}. Install kpaths with its extra: "
            "pip install 'kpaths[import]', or in a checkout pip install '.[import]'"
        )
    from kpaths.osm.command import import_map

    profile = PROFILES[arguments.profile]
    print(import_map(arguments.file, profile, arguments.table, arguments.dsn, arguments.replace))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("kpaths", description="Shortest paths for PostgreSQL.")
    parser.add_argument("--version", action="version", version=f"kpaths {VERSION}")
    actions = parser.add_subparsers(dest="action", required=True)
    for name, summary in COMMANDS.items():
        action = actions.add_parser(name, help=summary, description=summary)
        action.add_argument("--pg-config", metavar="PATH", help="the pg_config of the server")
        if name == "sandbox":
            action.add_argument("command", nargs="*", metavar="COMMAND", help="given after --")
    _add_import_options(actions.add_parser("import", help=IMPORT, description=IMPORT))
    return parser


def _add_import_options(parser: argparse.ArgumentParser) -> None:
    option = parser.add_argument
    option("file", type=Path, metavar="FILE", help=".osm.pbf, .osm, .osm.gz or .osm.bz2")
    option("--profile", choices=PROFILES, default="car", help="who travels (default: car)")
    option("--table", default="roads", help="forbidden turns go to TABLE_turns (default: roads)")
    option("--dsn", default="", help="a database's name or a connection string, as for psql")
    option("--replace", action="store_true", help="replace the rows of an earlier import")
