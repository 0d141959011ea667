"""The steps of an import, in order."""

import sys
from functools import partial
from getpass import getpass
from pathlib import Path

import psycopg
from psycopg.conninfo import make_conninfo

from kpaths.osm.edges import Edge, EdgeBuilder
from kpaths.osm.errors import CommandError
from kpaths.osm.files import open_map
from kpaths.osm.names import with_storable_names
from kpaths.osm.profiles import Profile
from kpaths.osm.reading import read_map
from kpaths.osm.summary import Summary
from kpaths.osm.tables import Destination
from kpaths.osm.turns import EdgePath, forbidden_paths


def import_map(path: Path, profile: Profile, table: str, dsn: str, may_replace: bool) -> str:
    """Returns the summary."""
    try:
        with _connect(dsn) as connection:
            destination = Destination(connection, table, may_replace)
            edges, turns, summary = convert(path, profile)
            edges = with_storable_names(destination.database, edges, summary)
            saved = destination.load(edges, turns)
    except psycopg.Error as error:
        raise CommandError(str(error).strip()) from None
    kilometres = sum(edge.metres for edge in edges) / 1000
    lines = [
        f"{destination.roads.name}: {len(edges):,} edges, {kilometres:,.1f} km, indexed",
        f"{destination.turns.name}: {len(turns):,} forbidden turns",
        *([saved] if saved else []),
        str(summary),
    ]
    return "\n".join(lines)


def convert(path: Path, profile: Profile) -> tuple[list[Edge], list[EdgePath], Summary]:
    summary = Summary()
    with open_map(path) as file:
        found = read_map(file, profile, summary)
    builder = EdgeBuilder(found, summary)
    if not builder.edges:
        ways = "\n".join([*summary.ways.lines(), *summary.warnings])
        raise CommandError(f"{path} has no roads for the profile {profile.name}.\n{ways}")
    return builder.edges, forbidden_paths(found, builder, summary), summary


def _connect(dsn: str) -> psycopg.Connection:
    """As psql does: a plain word is a database's name, and a terminal is asked for a password."""
    if dsn and "=" not in dsn and not dsn.startswith(("postgresql://", "postgres://")):
        dsn = make_conninfo(dbname=dsn)
    dsn = make_conninfo(dsn, client_encoding="UTF8", fallback_application_name="kpaths import")
    # With no prepared statements, which PgBouncer would lose.
    connect = partial(psycopg.connect, dsn, autocommit=True, prepare_threshold=None)
    try:
        return connect()
    except psycopg.OperationalError as error:
        if not (error.pgconn and error.pgconn.needs_password and sys.stdin.isatty()):
            raise
    return connect(password=getpass())
