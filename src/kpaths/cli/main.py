"""The command line."""

import argparse
import sys
from collections.abc import Sequence

from kpaths.cli.install import install, uninstall
from kpaths.cli.postgres import CommandError, find_postgres
from kpaths.cli.sandbox import sandbox
from kpaths.version import VERSION

COMMANDS = {
    "install": "copy the extension into a server's directories; no restart is needed",
    "uninstall": "remove every version from a server's directories; DROP EXTENSION first",
    "sandbox": "run psql or COMMAND against a private cluster that is then thrown away",
}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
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
    except PermissionError as error:
        print(f"kpaths: cannot write {error.filename}. Run this with sudo.", file=sys.stderr)
    except (CommandError, OSError) as error:
        print(f"kpaths: {error}", file=sys.stderr)
    else:
        return 0
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("kpaths", description="Shortest paths for PostgreSQL.")
    parser.add_argument("--version", action="version", version=f"kpaths {VERSION}")
    actions = parser.add_subparsers(dest="action", required=True)
    for name, summary in COMMANDS.items():
        action = actions.add_parser(name, help=summary, description=summary)
        action.add_argument("--pg-config", metavar="PATH", help="the pg_config of the server")
        if name == "sandbox":
            action.add_argument("command", nargs="*", metavar="COMMAND", help="given after --")
    return parser
