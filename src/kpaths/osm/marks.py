"""The mark by which a later import knows the tables and the turn rows that an import made.

The mark is JSON in the comment on the table's primary key. There it survives renames, new columns
and dumps, takes no column from `SELECT *`, and leaves the table's own comment to the user. Writing
it blocks no reader, and `CREATE TABLE ... (LIKE ... INCLUDING ALL)` does not copy it.

Losing a mark loses no data: the table is then known by its columns, and all its turns are saved.
"""

import json
from collections.abc import Sequence
from typing import NamedTuple

from psycopg.sql import Identifier, Literal

from kpaths.osm.database import Database, Table

MAKER = "kpaths import"


class Mark(NamedTuple):
    #: As in the table's `Layout`.
    holds: str
    #: Of the turn rows, as the import left them.
    row_hashes: Sequence[str] = ()


def read_mark(database: Database, table: Table) -> Mark | None:
    _, comment = _primary_key(database, table)
    return _parse(comment)


def write_mark(database: Database, table: Table, mark: Mark) -> None:
    """The table stays unmarked if its user has dropped the primary key, or commented on it."""
    key, comment = _primary_key(database, table)
    if key and (not comment or _parse(comment)):
        database.run(
            "COMMENT ON CONSTRAINT {key} ON {table} IS {text}",
            key=Identifier(key),
            table=table,
            text=Literal(json.dumps({"made_by": MAKER, **mark._asdict()})),
        )


def _primary_key(database: Database, table: Table) -> tuple[str | None, str | None]:
    """Its name and its comment."""
    rows = database.connection.execute(
        """SELECT conname, obj_description(oid, 'pg_constraint') FROM pg_constraint
           WHERE conrelid = %s::regclass AND contype = 'p'""",
        [table.name],
    )
    return rows.fetchone() or (None, None)


def _parse(comment: str | None) -> Mark | None:
    """Other keys are ignored, so a later release may add some."""
    try:
        fields = json.loads(comment or "")
        return Mark(fields["holds"], fields["row_hashes"]) if fields["made_by"] == MAKER else None
    except (ValueError, KeyError, TypeError):
        return None
