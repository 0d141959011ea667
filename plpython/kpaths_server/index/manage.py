"""kp_create_index, kp_refresh_index and kp_drop_index: who may do what, and in which order."""

from kpaths_server import errors, spi
from kpaths_server.errors import SqlError
from kpaths_server.index import files, lookup, store, triggers
from kpaths_server.index.build import Build
from kpaths_server.index.dependencies import Dependencies
from kpaths_server.query.columns import EDGE_COLUMNS, Layout
from kpaths_server.query.source import Relation, relation_by_oid
from kpaths_server.spi import read_as_extension, statement, write_as_extension


def create(edges: int, hierarchy: bool) -> None:
    relation, caller = _owned(edges)
    write_as_extension(_define, relation, hierarchy)
    read_as_extension(_tables_to_track, relation, caller)
    Layout(relation, "edges").numbers(EDGE_COLUMNS)
    build = Build(relation, hierarchy)
    if hierarchy:
        # The slow part, done before the triggers hold writers off.
        build.prepare_order()
    write_as_extension(_track, relation, caller)
    build.run()
    tidy()


def refresh(edges: int) -> None:
    relation, caller = _owned(edges)
    hierarchy = write_as_extension(_lock, relation)
    write_as_extension(_track, relation, caller)
    Build(relation, hierarchy).run()
    tidy()


def drop(edges: int) -> None:
    relation, _ = _owned(edges)
    write_as_extension(_claim_tables, relation)
    write_as_extension(_lock, relation)
    write_as_extension(_undefine, edges)
    tidy()


def tidy() -> None:
    """Remove all that no index needs any more."""
    write_as_extension(_tidy)


def _owned(edges: int) -> tuple[Relation, str]:
    relation = relation_by_oid(edges)
    rows = statement(
        """SELECT current_user FROM pg_catalog.pg_class
           WHERE oid OPERATOR(pg_catalog.=) $1 AND pg_catalog.pg_has_role(relowner, 'USAGE')""",
        "oid",
    )(edges)
    if not rows:
        raise SqlError(errors.INSUFFICIENT_PRIVILEGE, f"must be owner of {relation.name}")
    return relation, rows[0]["current_user"]


# All that follows runs as the extension.


def _define(relation: Relation, hierarchy: bool) -> None:
    _claim_tables(relation)
    sql = "INSERT INTO kpaths_internal.indexes VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING 1"
    if not statement(sql, "oid", "bool")(relation.oid, hierarchy):
        hint = "kp_refresh_index builds it again, and kp_drop_index removes it."
        raise SqlError(errors.DUPLICATE_OBJECT, f"{relation.name} already has an index", hint)


def _claim_tables(relation: Relation) -> None:
    for table in sorted(Dependencies(relation.oid).tables):
        triggers.claim(table, wait=True)


def _undefine(edges: int) -> None:
    statement("DELETE FROM kpaths_internal.indexes WHERE edges = $1", "oid")(edges)
    store.delete(edges)


def _lock(relation: Relation) -> bool:
    """Wait for any other change to this index, and tell whether it is to have a hierarchy."""
    sql = "SELECT hierarchy FROM kpaths_internal.indexes WHERE edges = $1 FOR UPDATE"
    rows = statement(sql, "oid")(relation.oid)
    if not rows:
        hint = "kp_create_index creates one."
        raise SqlError(errors.UNDEFINED_OBJECT, f"{relation.name} has no index", hint)
    return bool(rows[0]["hierarchy"])


def _tables_to_track(relation: Relation, caller: str) -> list[tuple[str, str]]:
    """The name and kind of each table that lacks its triggers, if they can all be added."""
    found = Dependencies(relation.oid)
    if found.obstacles:
        raise SqlError(
            errors.FEATURE_NOT_SUPPORTED,
            f"cannot index {relation.name}: {found.obstacles[0]}",
            "Copy the edges into an ordinary table, and index that.",
            "An index must notice every change to the edges.",
        )
    untracked = triggers.untracked(found.tables)
    may_trigger = statement("SELECT has_table_privilege($1, $2, 'TRIGGER') AS yes", "name", "oid")
    for table in untracked if relation.is_indexed else found.tables:
        if not may_trigger(caller, table)[0]["yes"]:
            name = found.relations[table]
            raise SqlError(
                errors.INSUFFICIENT_PRIVILEGE,
                f"permission denied to put a trigger on {name}",
                f"Its owner can run GRANT TRIGGER ON {name} TO {spi.quote_ident(caller)}.",
            )
    isolation = spi.execute("SELECT current_setting('transaction_isolation') AS level")[0]["level"]
    if untracked and not isolation.startswith("read "):
        raise SqlError(
            errors.INVALID_TRANSACTION_STATE,
            f"cannot start tracking {relation.name} in a {isolation} transaction",
            "Call it after BEGIN ISOLATION LEVEL READ COMMITTED.",
            "Writes that were committed since its snapshot would go unnoticed.",
        )
    return [(found.relations[table], found.tables[table]) for table in untracked]


def _track(relation: Relation, caller: str) -> None:
    for table, kind in _tables_to_track(relation, caller):
        triggers.track(table, kind)
    triggers.watch_for_further_writes()


def _tidy() -> None:
    for row in spi.execute("""SELECT edges::oid FROM kpaths_internal.indexes
                               WHERE NOT EXISTS (SELECT FROM pg_class WHERE oid = edges)"""):
        _undefine(row["edges"])
    spare = triggers.tracked_tables() - _needed_tables()
    claimed = {table for table in spare if triggers.claim(table, wait=False)}
    # Asked again, as an index may have been committed just before the claim.
    triggers.untrack(claimed and claimed - _needed_tables())
    indexed = _indexed()
    lookup.forget(lambda edges: edges not in indexed)
    files.remove_files(lambda edges, _: edges not in indexed)
    databases = spi.execute("SELECT oid FROM pg_database")
    files.remove_files_of_other_databases([row["oid"] for row in databases])


def _indexed() -> set[int]:
    return {row["edges"] for row in spi.execute("SELECT edges::oid FROM kpaths_internal.indexes")}


def _needed_tables() -> set[int]:
    return {table for edges in _indexed() for table in Dependencies(edges).tables}
