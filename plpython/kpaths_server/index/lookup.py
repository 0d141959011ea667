"""Find the graph of an indexed relation as the caller's snapshot has it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from kpaths.kernels.budget import Budget
from kpaths.router import Router
from kpaths_server import errors, spi
from kpaths_server.errors import SqlError
from kpaths_server.index import store
from kpaths_server.index.expand import Expansion
from kpaths_server.index.files import GraphFile, remove_files
from kpaths_server.index.state import State, current_state
from kpaths_server.index.store import DamagedError, Stored
from kpaths_server.query.reader import number_edges
from kpaths_server.query.source import Relation
from kpaths_server.spi import poll, read_as_extension, statement, write_as_caller

MOST_GRAPHS_PER_CONNECTION = 16


class Remembered(NamedTuple):
    key: tuple[Any, ...]
    router: Router
    file: GraphFile | None


# By relation and directedness, the least recently used first.
_remembered: dict[tuple[int, bool], Remembered] = {}


def indexed_router(relation: Relation, directed: bool, read: Callable[[], Router]) -> Router:
    """The stored graph if it is fresh, else what `read` gave for this version of the relation."""
    key = relation.oid, directed
    try:
        state = checked_state(relation)
    except SqlError as error:
        if error.sqlstate != errors.INSUFFICIENT_PRIVILEGE:
            raise
        # Privileges on single columns may still be enough to read the edges.
        return read()
    if state.version is None:
        return read()
    known = _remembered.pop(key, None)
    if known is None or known.key != state.key or (known.file and known.file.was_overwritten()):
        del known  # Not two graphs at once.
        # A transaction that has written may be in the middle of a statement.
        stored = state.stored if state.own_rows is None else None
        router, file = None, None
        if stored and stored.version == state.version:
            router, file = _open(relation, stored, directed)
        known = Remembered(state.key, router or read(), file)
    remember(relation.oid, directed, known)
    return known.router


def remember(edges: int, directed: bool, graph: Remembered) -> None:
    _remembered[edges, directed] = graph
    if len(_remembered) > MOST_GRAPHS_PER_CONNECTION:
        del _remembered[next(iter(_remembered))]


def forget(is_spare: Callable[[int], bool]) -> None:
    for key in [key for key in _remembered if is_spare(key[0])]:
        del _remembered[key]


def checked_state(relation: Relation) -> State:
    """The state, after the same locks and privilege checks that reading the relation would have."""
    statement(f"TABLE {relation.name} LIMIT 0")()
    state = read_as_extension(current_state, relation.oid)
    found = state.dependencies
    # A child that was attached after the snapshot shows in no catalog row, yet it is read.
    if state.version and found.has_parents and not _scanned_tables(relation) <= found.scanned:
        return state._replace(version=None)
    return state


def _scanned_tables(relation: Relation) -> set[tuple[str, str]]:
    """The schema and name of each table in the plan for reading the relation."""
    explain = f"EXPLAIN (VERBOSE, COSTS OFF, FORMAT JSON) TABLE {relation.name}"
    plan = write_as_caller(spi.execute, explain)[0]["QUERY PLAN"]
    sql = """SELECT pg_catalog.jsonb_extract_path_text(scan, 'Schema') AS schema,
                    pg_catalog.jsonb_extract_path_text(scan, 'Relation Name') AS name
             FROM pg_catalog.jsonb_path_query($1, '$.** ? (exists (@."Relation Name"))') AS scan"""
    return {(row["schema"], row["name"]) for row in statement(sql, "jsonb")(plan)}


def _open(
    relation: Relation, stored: Stored, directed: bool
) -> tuple[Router | None, GraphFile | None]:
    remove_files(lambda edges, generation: edges == stored.edges and generation < stored.generation)
    file = GraphFile(stored, directed)
    try:
        if stored.format != store.FORMAT:
            raise DamagedError(f"its format {stored.format} is unknown to this version of kpaths")
        if router := _map(relation, file):
            return router, file
        return share(relation, file, lambda: _expand(stored, directed))
    except DamagedError as error:
        spi.warning(
            f"ignoring the stored graph of {relation.name}: {error}",
            hint="kp_refresh_index builds it again.",
        )
        return None, None


def share(
    relation: Relation, file: GraphFile, build: Callable[[], Router]
) -> tuple[Router, GraphFile | None]:
    """Map the file, and build it first unless another connection has just done so."""
    router = None
    try:
        with file.writers_turn():
            if mapped := _map(relation, file):
                return mapped, file
            router = build()
            file.write(router)
            return file.map(), file
    except OSError as error:
        # Otherwise it was just removed, in favour of a newer graph.
        if not isinstance(error, FileNotFoundError):
            spi.warning(f"this connection keeps its own copy of {relation.name}: {error}")
        return router or build(), None


def _map(relation: Relation, file: GraphFile) -> Router | None:
    try:
        return file.map()
    except DamagedError as error:
        spi.warning(f"ignoring a cached graph of {relation.name}: {error}")
        file.remove()
    except OSError:
        pass
    return None


def _expand(stored: Stored, directed: bool) -> Router:
    content = read_as_extension(store.load, stored)
    budget = Budget(poll)
    order = None if stored.topology is None else content.order
    return Expansion(number_edges(content.columns, budget), order, budget).router(directed)
