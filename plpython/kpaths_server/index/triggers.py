"""The triggers that note each write to a table beneath an index. This runs as the extension."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from kpaths_server import spi
from kpaths_server.spi import statement

FUNCTION = "kpaths_internal.note_write()"


class Trigger(NamedTuple):
    name: str
    definition: str
    #: pg_trigger.tgtype, for that definition.
    type: int
    fires: str
    kinds: str

    @property
    def signature(self) -> tuple[str, int, str]:
        return self.name, self.type, self.fires[0]


WRITES = "INSERT OR UPDATE OR DELETE"
TRIGGERS = (
    # Before, so that whatever the statement itself calls already finds the index out of date.
    Trigger("kpaths_before_write", f"BEFORE {WRITES} OR TRUNCATE ON {{}}", 62, "ALWAYS", "rp"),
    # Logical replication fires only row triggers.
    Trigger("kpaths_replicated_write", f"AFTER {WRITES} ON {{}} FOR EACH ROW", 29, "REPLICA", "r"),
)


def untracked(tables: Mapping[int, str]) -> list[int]:
    """Those of the tables, given with their kinds, whose triggers are missing or were altered."""
    rows = statement(
        f"""SELECT tgrelid, tgname, tgtype, tgenabled FROM pg_trigger
            WHERE tgrelid = ANY ($1) AND tgfoid = '{FUNCTION}'::regprocedure
              AND tgattr = '' AND tgqual IS NULL""",
        "oid[]",
    )(list(tables))
    present = {tuple(row.values()) for row in rows}
    return sorted(
        table
        for table, kind in tables.items()
        if any((table, *t.signature) not in present for t in TRIGGERS if kind in t.kinds)
    )


def track(table: str, kind: str) -> None:
    """Waits for the table's writers to finish, and holds off new ones until the commit."""
    for trigger in TRIGGERS:
        if kind in trigger.kinds:
            definition = trigger.definition.format(table)
            spi.execute(f"""
                CREATE OR REPLACE TRIGGER {trigger.name} {definition} EXECUTE FUNCTION {FUNCTION};
                ALTER TABLE ONLY {table} ENABLE {trigger.fires} TRIGGER {trigger.name};
                ALTER TRIGGER {trigger.name} ON {table} DEPENDS ON EXTENSION kpaths""")


def claim(table: int, wait: bool) -> bool:
    """Be the only transaction that decides whether the table keeps its triggers."""
    function = "pg_advisory_xact_lock" if wait else "pg_try_advisory_xact_lock"
    (row,) = statement(f"SELECT {function}(1802527093, $1::int4) AS got", "oid")(table)
    return wait or row["got"]


def tracked_tables() -> set[int]:
    rows = spi.execute(f"SELECT tgrelid FROM pg_trigger WHERE tgfoid = '{FUNCTION}'::regprocedure")
    return {row["tgrelid"] for row in rows}


def untrack(tables: Collection[int]) -> None:
    """Also forget the writes to tables that are gone."""
    for trigger in statement(
        f"""SELECT format('%I ON %s', tgname, tgrelid::regclass) AS name FROM pg_trigger
            WHERE tgrelid = ANY ($1) AND tgfoid = '{FUNCTION}'::regprocedure ORDER BY tgrelid""",
        "oid[]",
    )(list(tables)):
        spi.execute(f"DROP TRIGGER IF EXISTS {trigger['name']}")
    statement(
        """DELETE FROM kpaths_internal.changes
           WHERE relation = ANY ($1) OR NOT EXISTS (SELECT FROM pg_class WHERE oid = relation)""",
        "oid[]",
    )(list(tables))


def watch_for_further_writes() -> None:
    """After a refresh, each further write of the same transaction must be noticed."""
    spi.execute("""
        UPDATE kpaths_internal.changes SET writes = 0
        WHERE writer = pg_current_xact_id_if_assigned();
        SET CONSTRAINTS kpaths_internal.later_rows DEFERRED""")
