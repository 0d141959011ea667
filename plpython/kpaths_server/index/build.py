"""Read a relation, and store its graph along with the version that was read."""

import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from kpaths.buffers import Columns
from kpaths.errors import NoSmallSeparatorsError
from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.edges import Edges
from kpaths.kernels.hierarchy.hierarchy import Hierarchy
from kpaths_server import errors, spi
from kpaths_server.backend import run_as_role
from kpaths_server.errors import SqlError
from kpaths_server.index import changes, files, store
from kpaths_server.index.expand import routing_graph_over
from kpaths_server.index.held import hold
from kpaths_server.index.order import Order, hierarchy_for, stored_order
from kpaths_server.index.state import State, current_state
from kpaths_server.index.store import Content, Facts, Stored
from kpaths_server.index.visit import checked_state
from kpaths_server.query.reader import number_edges, read_edges
from kpaths_server.query.source import Relation
from kpaths_server.settings import current_settings

Result = TypeVar("Result")


class Build:
    def __init__(self, relation: Relation, hierarchy: bool) -> None:
        self.relation = relation
        self.hierarchy = hierarchy
        self.settings = current_settings()
        self.previous = spi.read_as_extension(current_state, relation.oid).stored
        self.order = stored_order(self.previous) if hierarchy else None

    def prepare_order(self) -> None:
        """Compute the contraction order ahead of `run`, which then has at most to adapt it."""
        if self.hierarchy:
            # A writer that waited for this lock, as TRUNCATE does, would deadlock with adding
            # the triggers, which waits for writers.
            read = partial(read_edges, self.relation, self.settings)
            columns = as_owner(self.relation, read, keep_locks=False)
            self._contract(columns, number_edges(columns, Budget(spi.poll)))

    def run(self, channel: int) -> None:
        relation = self.relation
        state, serials, columns = as_owner(relation, lambda: self._read(channel))
        if state.version is None:
            message = f"the definition of {relation.name} has changed since the snapshot was taken"
            raise SqlError(errors.SERIALIZATION_FAILURE, message, "Try again in a new transaction.")
        edges = number_edges(columns, Budget(spi.poll))
        hierarchy = self._contract(columns, edges)
        content, topology, ascent = self.order or (Content(columns, b""), None, None)

        directed = routing_graph_over(edges, hierarchy, True)
        when = time.time_ns()
        stored = Stored(relation.oid, when, store.FORMAT, state.version, topology, ascent, None)
        size = sum(map(len, files.arrays_of(directed)))
        tables = list(state.inspection.tracking.dependencies.tables)
        facts = Facts(directed.graph.vertex_count, size, tables, channel, serials)
        spi.write_as_extension(store.save, stored, content, facts)
        stored = spi.read_as_extension(current_state, relation.oid).stored or stored

        # Until this commits, other connections still need the previous files.
        previous = self.previous and self.previous.generation
        files.remove_files(lambda of, generation: of == relation.oid and generation != previous)
        hold(relation.name, stored, True).shared(lambda: directed)
        hold(relation.name, stored, False).shared(
            lambda: routing_graph_over(edges, hierarchy, False)
        )

    def _read(self, channel: int) -> tuple[State, list[int], Columns]:
        state = checked_state(self.relation.oid, self.relation, channel=channel)
        tables = state.inspection.tracking.dependencies.tables
        serials = spi.read_as_extension(changes.current_serials, tables, channel)
        return state, serials, read_edges(self.relation, self.settings)

    def _contract(self, columns: Columns, edges: Edges) -> Hierarchy | None:
        if not self.hierarchy:
            return None
        name = self.relation.name
        try:
            hierarchy, ascent = hierarchy_for(edges, self.order, name)
        except NoSmallSeparatorsError as error:
            self.hierarchy, self.order = False, None
            message = f"{name} gets a plain index: it has no small separators for a hierarchy"
            spi.notice(message, detail=f"{str(error).capitalize()}.")
            return None
        self.order = Order(
            Content(columns, hierarchy.contraction_order), edges.topology_hash(), ascent
        )
        return hierarchy


def as_owner(relation: Relation, work: Callable[[], Result], keep_locks: bool = True) -> Result:
    """Run read-only, in one snapshot, and with no more rights than the relation's owner has.

    Otherwise a superuser who refreshes every index would run each user's functions as a superuser.
    That holds for a table too: planning a query on it calls the functions in its indexes.
    """
    (owner,) = spi.statement(
        """SELECT relowner, pg_catalog.pg_get_userbyid(relowner) AS name FROM pg_catalog.pg_class
           WHERE oid OPERATOR(pg_catalog.=) $1""",
        "oid",
    )(relation.oid)
    read = spi.read_as_caller if keep_locks else spi.read_and_unlock
    try:
        result: Result = read(run_as_role, int(owner["relowner"]), work)
    except SqlError as error:
        if error.sqlstate == errors.INSUFFICIENT_PRIVILEGE and not error.hint:
            error.hint = (
                f"A build reads {relation.name} with the rights of its owner, {owner['name']}."
            )
        raise
    return result
