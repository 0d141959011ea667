"""An index's state for one call, after the locks and privilege checks that reading would have."""

from collections.abc import Callable, Hashable
from functools import lru_cache

from kpaths_server import errors, spi
from kpaths_server.backend import catalog_changes_seen, current_role, has_written, setting
from kpaths_server.errors import SqlError
from kpaths_server.index.state import State, current_state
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
    _admit(source, meaning)
    moment = None if channel else _current_moment()
    if moment is None or moment != _moment:
        _moment = moment
        _states.clear()
    elif index in _states:
        return _states[index]
    state = spi.read_as_extension(current_state, index, channel)
    if moment == _moment and not state.doubt:
        _states[index] = state
    return state


def _admit(source: Source, meaning: str) -> None:
    """Start to read the source, which takes its locks and checks the caller's privileges."""
    sql = f"SELECT * FROM {source.from_item} AS query LIMIT 0"
    try:
        if has_written():
            spi.execute(sql)
        else:
            _saved_plan(sql, hash(meaning), current_role(), catalog_changes_seen())()
    except SqlError as error:
        if error.sqlstate != errors.INSUFFICIENT_PRIVILEGE:
            raise
        # Privileges on single columns may still be enough to read the edges.
        layout = Layout(source, "edges")
        columns = ", ".join(column.alias for column in layout.numbers(EDGE_COLUMNS))
        spi.execute(f"SELECT {columns} FROM {layout.from_clause} LIMIT 0")


@lru_cache(maxsize=32)
def _saved_plan(sql: str, *_valid_for: int) -> Callable[[], spi.Rows]:
    """PostgreSQL checks the right to use a schema or an inlined function only while it plans. So a
    plan serves one role, and only until a catalog changes, as it does when a membership ends.
    """
    return spi.prepare(sql)


def _current_moment() -> Hashable:
    """Equal for two calls that see the same rows and the same catalogs. None if we cannot tell.

    A snapshot does not show its transaction's own writes nor, on a standby, which others are under
    way. A serializable transaction has to read the state, for the conflicts that this sets up.
    """
    if has_written():
        return None
    (row,) = spi.statement(
        """SELECT pg_catalog.pg_current_snapshot() AS snapshot,
                  pg_catalog.pg_is_in_recovery() AS is_standby"""
    )()
    snapshot, is_standby = row.values()
    oldest, next_one, _ = snapshot.split(":")
    if is_standby and oldest != next_one:
        return None
    if setting("transaction_isolation") == "serializable":
        return None
    return snapshot, catalog_changes_seen()
