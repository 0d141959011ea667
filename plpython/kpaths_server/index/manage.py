"""kp_create_index, kp_refresh_index and kp_drop_index: who may do what, and in which order."""

from itertools import count

from kpaths_server import errors, spi
from kpaths_server.backend import setting
from kpaths_server.errors import SqlError
from kpaths_server.index import files, held
from kpaths_server.index.build import Build
from kpaths_server.index.definition.dependencies import Dependencies
from kpaths_server.index.triggers import Tracking
from kpaths_server.query.columns import EDGE_COLUMNS, Layout
from kpaths_server.query.source import Relation, relation_by_oid
from kpaths_server.spi import read_as_extension, statement, write_as_extension

# A table that is in use by this transaction, or a lock that is not to be had.
BUSY = ("55006", "55P03")


def create(edges: int, hierarchy: bool) -> None:
    relation, caller = _owned(edges)
    write_as_extension(_define, relation, hierarchy)
    _build(relation, caller, hierarchy)
    write_as_extension(spi.execute, "SELECT kpaths_internal.warn_of_publications()")


def refresh(edges: int) -> None:
    relation, caller = _owned(edges)
    _build(relation, caller, write_as_extension(_lock, relation))


def drop(edges: int) -> None:
    relation, _ = _owned(edges)
    write_as_extension(_undefine, relation)
    held.forget(edges)


def _build(relation: Relation, caller: str, hierarchy: bool) -> None:
    channel = write_as_extension(_ready_channel, relation, caller)
    Layout(relation, "edges").numbers(EDGE_COLUMNS)
    build = Build(relation, hierarchy)
    if channel is None:
        # The slow part, done before the triggers hold writers off.
        build.prepare_order()
        channel = write_as_extension(_track, relation, caller)
    write_as_extension(_watch_for_further_writes)
    build.run(channel)
    read_as_extension(_remove_spare_files)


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
    _tracking(relation).claim()
    sql = "INSERT INTO kpaths_internal.indexes VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING 1"
    if not statement(sql, "oid", "bool")(relation.oid, hierarchy):
        hint = "kp_refresh_index builds it again, and kp_drop_index removes it."
        raise SqlError(errors.DUPLICATE_OBJECT, f"{relation.name} already has an index", hint)


def _undefine(relation: Relation) -> None:
    tracking = Tracking(relation.oid, Dependencies(relation.oid))
    tracking.claim()
    _lock(relation)
    has_graph = _channels(relation, tracking)[0] is not None
    statement("SELECT kpaths_internal.undefine($1)", "oid")(relation.oid)
    if not has_graph:
        # After a restore, no stored graph tells which tables have its triggers.
        tables = list(tracking.dependencies.tables)
        statement("SELECT kpaths_internal.untrack($1, NULL)", "oid[]")(tables)


def _lock(relation: Relation) -> bool:
    """Wait for any other change to this index, and tell whether it is to have a hierarchy.

    The row's new version tells other connections to look at the relation's definition again.
    """
    sql = "UPDATE kpaths_internal.indexes SET edges = edges WHERE edges = $1 RETURNING hierarchy"
    rows = statement(sql, "oid")(relation.oid)
    if not rows:
        hint = "kp_create_index creates one."
        raise SqlError(errors.UNDEFINED_OBJECT, f"{relation.name} has no index", hint)
    return bool(rows[0]["hierarchy"])


def _tracking(relation: Relation) -> Tracking:
    found = Dependencies(relation.oid)
    if found.obstacles:
        raise SqlError(
            errors.FEATURE_NOT_SUPPORTED,
            f"cannot index {relation.name}: {found.obstacles[0]}",
            "Copy the edges into an ordinary table, and index that.",
            "An index must notice every change to the edges.",
        )
    return Tracking(relation.oid, found)


def _channels(relation: Relation, tracking: Tracking) -> tuple[int | None, set[int]]:
    """This index's channel, and those of the other indexes on its tables."""
    sql = "SELECT edges, channel FROM kpaths_internal.graphs WHERE edges = $1 OR tables && $2"
    rows = statement(sql, "oid", "oid[]")(relation.oid, list(tracking.dependencies.tables))
    channels = {row["edges"]: row["channel"] for row in rows}
    return channels.pop(relation.oid, None), set(channels.values())


def _ready_channel(relation: Relation, caller: str) -> int | None:
    """A channel that serves as it is, or None if triggers are to be added, and can be."""
    tracking = _tracking(relation)
    own, _ = _channels(relation, tracking)
    if own and not tracking.missing(own, exactly=True):
        return own
    tracking.claim()
    own, others = _channels(relation, tracking)
    if not relation.is_indexed:
        _require_trigger_privilege(tracking, caller)
    usable = [channel for channel in (own, *sorted(others)) if channel]
    usable = [channel for channel in usable if not tracking.missing(channel)]
    if exact := [channel for channel in usable if not tracking.missing(channel, exactly=True)]:
        return exact[0]
    free = _free_channel(own, others)
    if not tracking.missing(free, exactly=True):
        return free
    try:
        _require_trigger_privilege(tracking, caller)
        _require_read_committed(relation)
    except SqlError:
        if not usable:
            raise
        return usable[0]
    return None


def _track(relation: Relation, caller: str) -> int:
    # Asked again, as the slow part has passed since.
    if channel := _ready_channel(relation, caller):
        return channel
    tracking = _tracking(relation)
    own, others = _channels(relation, tracking)
    channel = _free_channel(own, others)
    try:
        tracking.install(channel)
    except SqlError as error:
        if error.sqlstate not in BUSY or own is None or tracking.missing(own):
            raise
        return own
    return channel


def _free_channel(own: int | None, others: set[int]) -> int:
    return own if own and own not in others else next(n for n in count(1) if n not in others)


def _require_trigger_privilege(tracking: Tracking, caller: str) -> None:
    may_trigger = statement("SELECT has_table_privilege($1, $2, 'TRIGGER') AS yes", "name", "oid")
    for table in tracking.dependencies.tables:
        if not may_trigger(caller, table)[0]["yes"]:
            name = tracking.dependencies.relations[table]
            raise SqlError(
                errors.INSUFFICIENT_PRIVILEGE,
                f"permission denied to put a trigger on {name}",
                f"Its owner can run GRANT TRIGGER ON {name} TO {spi.quote_ident(caller)}.",
            )


def _require_read_committed(relation: Relation) -> None:
    if not (isolation := setting("transaction_isolation")).startswith("read "):
        raise SqlError(
            errors.INVALID_TRANSACTION_STATE,
            f"cannot start tracking {relation.name} in a {isolation} transaction",
            "Call it after BEGIN ISOLATION LEVEL READ COMMITTED.",
            "Writes that were committed since its snapshot would go unnoticed.",
        )


def _watch_for_further_writes() -> None:
    """After a refresh, each further write of the same transaction must be noticed."""
    spi.execute("""UPDATE kpaths_internal.changes SET writes = 0
                   WHERE writer = pg_current_xact_id_if_assigned()""")


def _remove_spare_files() -> None:
    """Those of indexes whose creation was rolled back, and of databases that have been dropped."""
    indexed = {
        row["edges"] for row in spi.execute("SELECT edges::oid FROM kpaths_internal.indexes")
    }
    files.remove_files(lambda edges, _: edges not in indexed)
    databases = spi.execute("SELECT oid FROM pg_database")
    files.remove_files_of_other_databases([row["oid"] for row in databases])
