"""Read a relation, and store its graph along with the version that was read."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from kpaths.buffers import Buffer, Columns
from kpaths.errors import NoSmallSeparatorsError
from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.builder import build_topology
from kpaths.kernels.graph.edges import Edges
from kpaths.kernels.hierarchy.dissection import Dissection
from kpaths_server import errors, spi
from kpaths_server.errors import SqlError
from kpaths_server.index import files, lookup, store
from kpaths_server.index.expand import Expansion
from kpaths_server.index.state import State, current_state
from kpaths_server.index.store import Content, DamagedError, Stored
from kpaths_server.query.reader import number_edges, read_edges
from kpaths_server.query.source import Relation
from kpaths_server.settings import current_settings

Result = TypeVar("Result")

SECONDS_BETWEEN_REPORTS = 2


class Build:
    def __init__(self, relation: Relation, hierarchy: bool) -> None:
        self.relation = relation
        self.hierarchy = hierarchy
        self.settings = current_settings()
        # The latest contraction order, and the topology that it is for.
        self.order: tuple[int, Buffer] | None = None

    def prepare_order(self) -> None:
        """Compute the contraction order ahead of `run`, which uses it if it still fits."""
        columns = as_owner(self.relation, lambda: read_edges(self.relation, self.settings))
        self._find_order(number_edges(columns, Budget(spi.poll)), None)

    def run(self) -> None:
        relation = self.relation
        state, columns = as_owner(relation, self._read)
        if state.version is None:
            message = f"the definition of {relation.name} has changed since the snapshot was taken"
            raise SqlError(errors.SERIALIZATION_FAILURE, message, "Try again in a new transaction.")
        budget = Budget(spi.poll)
        edges = number_edges(columns, budget)
        try:
            expansion = Expansion(edges, self._find_order(edges, state.stored), budget)
        except NoSmallSeparatorsError as error:
            self._give_up_hierarchy(error)
            expansion = Expansion(edges, None, budget)
        topology, order = self.order or (None, b"")

        directed = expansion.router(True)
        stored = Stored(relation.oid, time.time_ns(), store.FORMAT, state.version, topology, None)
        size = sum(map(len, files.arrays_of(directed)))
        content = Content(columns, order)
        facts = directed.graph.vertex_count, size, list(state.dependencies.tables), state.own_rows
        spi.write_as_extension(store.save, stored, content, *facts)
        stored = spi.read_as_extension(current_state, relation.oid).stored or stored

        # Until this commits, other connections still need the previous files.
        previous = state.stored and state.stored.generation
        files.remove_files(lambda of, generation: of == relation.oid and generation != previous)
        for is_directed, build in (
            (True, lambda: directed),
            (False, lambda: expansion.router(False)),
        ):
            shared = lookup.share(relation, files.GraphFile(stored, is_directed), build)
            graph = lookup.Remembered(state._replace(stored=stored).key, *shared)
            lookup.remember(relation.oid, is_directed, graph)

    def _read(self) -> tuple[State, Columns]:
        return lookup.checked_state(self.relation), read_edges(self.relation, self.settings)

    def _find_order(self, edges: Edges, previous: Stored | None) -> Buffer | None:
        """An order depends on topology alone, so after a change of costs the old one serves."""
        if not self.hierarchy:
            return None
        topology = edges.topology_hash()
        if previous and previous.topology == topology and previous.format == store.FORMAT:
            with suppress(DamagedError):
                self.order = topology, spi.read_as_extension(store.load, previous).order
        if self.order is None or self.order[0] != topology:
            budget = self._reporting_budget()
            try:
                self.order = topology, Dissection(build_topology(edges, budget), budget).run()
            except NoSmallSeparatorsError as error:
                self._give_up_hierarchy(error)
            finally:
                # The budget and its poll refer to each other, and would keep this build alive.
                budget.poll = None
        return self.order[1] if self.order else None

    def _reporting_budget(self) -> Budget:
        due = time.monotonic() + SECONDS_BETWEEN_REPORTS

        def poll() -> None:
            nonlocal due
            spi.poll()
            if time.monotonic() > due:
                due = time.monotonic() + SECONDS_BETWEEN_REPORTS
                name, done = self.relation.name, budget.progress
                spi.notice(f"building the hierarchy of {name}: {done:.0%} of vertices ordered")

        budget = Budget(poll)
        return budget

    def _give_up_hierarchy(self, error: NoSmallSeparatorsError) -> None:
        self.hierarchy, self.order = False, None
        spi.notice(
            f"{self.relation.name} gets a plain index: it has no small separators for a hierarchy",
            detail=f"{str(error).capitalize()}.",
        )


def as_owner(relation: Relation, work: Callable[[], Result]) -> Result:
    """Run read-only and in one snapshot, and a view with no more rights than its owner has.

    Otherwise a superuser who refreshes every index would run each user's functions as a superuser.
    """
    foreign_owner = spi.statement(
        """SELECT relowner::pg_catalog.regrole::pg_catalog.text AS owner FROM pg_catalog.pg_class
           WHERE oid OPERATOR(pg_catalog.=) $1 AND relkind OPERATOR(pg_catalog.=) 'v'
           AND pg_catalog.pg_get_userbyid(relowner) OPERATOR(pg_catalog.<>) current_user""",
        "oid",
    )(relation.oid)
    if not foreign_owner:
        return spi.read_as_caller(work)
    # SET ROLE would not do: the view's functions could undo it.
    function = f"kpaths_internal.read_as_owner_{os.getpid()}"
    spi.write_as_extension(
        spi.execute,
        f"""CREATE FUNCTION {function}() RETURNS void LANGUAGE sql STABLE SECURITY DEFINER
            BEGIN ATOMIC SELECT kpaths_internal.read_as_caller(); END;
            ALTER FUNCTION {function}() OWNER TO {foreign_owner[0]["owner"]}""",
    )
    result = spi.run_inside(function, work)
    spi.write_as_extension(spi.execute, f"DROP FUNCTION {function}()")
    return result
