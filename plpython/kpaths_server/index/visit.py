"""An index's state for one call, after the locks and privilege checks that reading would have."""

from collections.abc import Hashable

from kpaths_server import errors, spi
from kpaths_server.backend import catalog_changes_seen, setting
from kpaths_server.errors import SqlError
from kpaths_server.index.state import OLD_SNAPSHOT, State, current_state
from kpaths_server.query.columns import EDGE_COLUMNS, Layout
from kpaths_server.query.source import Source

# The states that were found at one moment.
_moment: Hashable = None
_states: dict[int, State] = {}


def checked_state(
    index: int, source: Source, meaning: str = "", channel: int | None = None
) -> State:
    """`meaning` differs whenever the source's text stands for something else."""
    global _moment
    selected = _admit(source, meaning)
    moment = None if channel else _current_moment()
    if moment is None or moment != _moment:
        _moment = moment
        _states.clear()
    elif index in _states:
        return _states[index]
    state = spi.read_as_extension(current_state, index, channel)
    found = state.inspection.tracking.dependencies
    # A child that was attached after the snapshot shows in no catalog row, yet it is read.
    if state.version and found.has_parents and not _scanned_tables(selected) <= found.scanned:
        state = state._replace(version=None, doubt=OLD_SNAPSHOT)
    if moment == _moment and not state.doubt:
        _states[index] = state
    return state


def _admit(source: Source, meaning: str) -> str:
    """Start to read the source, and give the query that the caller was allowed to run."""
    selected = f"SELECT * FROM {source.from_item} AS query"
    try:
        spi.statement(f"{selected} LIMIT 0 -- {hash(meaning)}")()
    except SqlError as error:
        if error.sqlstate != errors.INSUFFICIENT_PRIVILEGE:
            raise
        # Privileges on single columns may still be enough to read the edges.
        layout = Layout(source, "edges")
        columns = ", ".join(column.alias for column in layout.numbers(EDGE_COLUMNS))
        selected = f"SELECT {columns} FROM {layout.from_clause}"
        spi.execute(f"{selected} LIMIT 0")
    return selected


def _current_moment() -> Hashable:
    """Equal for two calls that see the same rows and the same catalogs. None if we cannot tell.

    A snapshot does not show its transaction's own writes nor, on a standby, which others are under
    way. A serializable transaction has to read the state, for the conflicts that this sets up.
    """
    (row,) = spi.statement(
        """SELECT pg_catalog.pg_current_snapshot() AS snapshot,
                  pg_catalog.pg_current_xact_id_if_assigned() AS own,
                  pg_catalog.pg_is_in_recovery() AS is_standby"""
    )()
    snapshot, own, is_standby = row.values()
    oldest, next_one, _ = snapshot.split(":")
    if own or (is_standby and oldest != next_one):
        return None
    if setting("transaction_isolation") == "serializable":
        return None
    return snapshot, catalog_changes_seen()


def _scanned_tables(query: str) -> set[tuple[str, str]]:
    """The schema and name of each table in the query's plan."""
    explain = f"EXPLAIN (VERBOSE, COSTS OFF, FORMAT JSON) {query}"
    plan = spi.write_as_caller(spi.execute, explain)[0]["QUERY PLAN"]
    sql = """SELECT pg_catalog.jsonb_extract_path_text(scan, 'Schema') AS schema,
                    pg_catalog.jsonb_extract_path_text(scan, 'Relation Name') AS name
             FROM pg_catalog.jsonb_path_query($1, '$.** ? (exists (@."Relation Name"))') AS scan"""
    return {(row["schema"], row["name"]) for row in spi.statement(sql, "jsonb")(plan)}
