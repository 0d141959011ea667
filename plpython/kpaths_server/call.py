"""One call of a routing function: its limits, its graph, its vertices and its result."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import cached_property
from typing import Any, NamedTuple

from kpaths.router import Pairs, Router
from kpaths_server import errors
from kpaths_server.errors import SqlError
from kpaths_server.network import borrow_router
from kpaths_server.query.reader import read_columns
from kpaths_server.query.source import Source, resolve
from kpaths_server.result.table import Table
from kpaths_server.settings import current_settings


class Ends(NamedTuple):
    """The arguments that differ among a function's overloads. Those that it lacks are None."""

    start_vid: int | None = None
    start_vids: list[Any] | None = None
    end_vid: int | None = None
    end_vids: list[Any] | None = None
    root_vid: int | None = None
    root_vids: list[Any] | None = None
    combinations_sql: str | None = None

    @property
    def is_many_to_one(self) -> bool:
        return self.start_vids is not None and self.end_vid is not None


NO_ENDS = Ends()


def vertex_ids(name: str, ids: list[Any] | None, single: int | None = None) -> list[int]:
    """A checked array argument, or else the single id that stands in its place."""
    if ids is None:
        return [] if single is None else [single]
    return checked_array(name, ids)


def checked_array(name: str, items: list[Any]) -> list[Any]:
    if items and isinstance(items[0], list):
        hint = f"Flatten it with ARRAY(SELECT unnest({name}))."
        raise SqlError(errors.INVALID_PARAMETER, f"{name} must have one dimension", hint)
    if None in items:
        hint = f"Remove it with array_remove({name}, NULL)."
        raise SqlError(errors.NULL_VALUE, f"{name} holds a NULL", hint)
    return items


class Call:
    """All state lives here, as calls can nest and interleave."""

    def __init__(
        self, edges_sql: str = "", directed: bool = True, ends: Ends = NO_ENDS, kinds: str = ""
    ) -> None:
        self.edges_sql = edges_sql
        self.directed = directed
        self.ends = ends
        self.settings = current_settings()
        self.budget = self.settings.budget()
        self.table = Table(kinds, self.budget)
        self._borrowed = ExitStack()

    @classmethod
    def taking(cls, arguments: dict[str, Any], kinds: str = "") -> "Call":
        """Removes from `arguments` those that many functions share."""
        ends = Ends(*[arguments.pop(name, None) for name in Ends._fields])
        return cls(arguments.pop("edges_sql", ""), arguments.pop("directed", True), ends, kinds)

    def __enter__(self) -> "Call":
        return self

    def __exit__(self, *_: object) -> None:
        self._borrowed.close()

    @cached_property
    def source(self) -> Source:
        """What `edges_sql` stands for. It may be set instead, before `router` is used."""
        return resolve(self.edges_sql, "edges_sql", self.settings)

    @cached_property
    def router(self) -> Router:
        """The graph, which stays as it is until the call ends."""
        router = borrow_router(self.source, self.directed, self.settings, self.budget)
        return self._borrowed.enter_context(router)

    def vertices(self, ids: Iterable[int]) -> list[int]:
        """The distinct vertices that the graph has among the ids, in ascending order of id."""
        find, found = self.router.graph.find, set()
        for id in ids:
            self.budget.tick(8)
            if (vertex := find(id)) is not None:
                found.add(vertex)
        return sorted(found)

    def pairs(self) -> Pairs:
        """The targets of each source, both in ascending order."""
        return self.pairs_of(self.vertices, lambda vertex: self.router.graph.vertex_ids[vertex])

    def pairs_of(
        self, known: Callable[[Iterable[int]], list[int]], id_of: Callable[[int], int] = int
    ) -> Pairs:
        """`pairs`, with another function in place of `vertices`, and the inverse of that."""
        ends = self.ends
        if ends.combinations_sql is not None:
            ends_of = self._combinations(ends.combinations_sql)
            return {source: known(ends_of[id_of(source)]) for source in known(ends_of)}
        starts = vertex_ids("start_vids", ends.start_vids, ends.start_vid)
        targets = vertex_ids("end_vids", ends.end_vids, ends.end_vid)
        if not starts or not targets:
            return {}
        return dict.fromkeys(known(starts), known(targets))

    def _combinations(self, sql: str) -> dict[int, list[int]]:
        source = resolve(sql, "combinations_sql", self.settings)
        columns = read_columns(source, "combinations", ("source", "target"), self.settings)
        starts, ends = (memoryview(column).cast("q") for column in columns.values())
        self.budget.keep(64 * len(starts))
        ends_of: dict[int, list[int]] = {}
        for start, end in zip(starts, ends, strict=True):
            self.budget.tick(8)
            ends_of.setdefault(start, []).append(end)
        return ends_of
