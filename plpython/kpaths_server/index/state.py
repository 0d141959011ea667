"""Which version of an indexed relation a snapshot sees. This runs as the extension.

A version consists of the catalog rows that define the relation and its triggers, and of the tokens
that writers leave. Both are ordinary rows, so they follow the snapshot just as the edges do.
"""

from typing import Any, NamedTuple

from kpaths_server.index import triggers
from kpaths_server.index.dependencies import Dependencies
from kpaths_server.index.store import FORMAT, Stored
from kpaths_server.spi import read_as_extension, statement

# As in kpaths_internal.renew_token.
MOST_TOKENS_PER_TRANSACTION = 32

# A catalog row that was changed and changed back is another row version: xmin and ctid tell.
STATE = f"""
    SELECT catalog.*, writes.*, graph.generation, graph.format, graph.version, graph.topology,
           (SELECT sum(xmin::text::int8) FROM kpaths_internal.graph_parts WHERE edges = $1) AS parts
    FROM (
        SELECT sum(hashtextextended(fact, 0))::text AS catalog,
               array_agg(xmax::text::int8) FILTER (WHERE xmax <> '0') AS updaters
        FROM (
            SELECT concat_ws(' ', oid, relkind, relpersistence, relrowsecurity, relhassubclass,
                             CASE WHEN $4 THEN relfilenode END),
                   xmax FROM pg_class WHERE oid = ANY ($2)
            UNION ALL SELECT concat('a', xmin, ctid), xmax FROM pg_attribute
                      WHERE attrelid = ANY ($2) AND attnum > 0
            UNION ALL SELECT concat('r', xmin, ctid), xmax FROM pg_rewrite WHERE ev_class = ANY ($2)
            UNION ALL SELECT concat('p', xmin, ctid), xmax FROM pg_proc WHERE oid = ANY ($3)
            UNION ALL SELECT concat('i', xmin, ctid), xmax FROM pg_inherits
                      WHERE inhrelid = ANY ($2) OR inhparent = ANY ($2)
            UNION ALL SELECT concat('t', xmin, ctid), xmax FROM pg_trigger
                      WHERE tgrelid = ANY ($2) AND tgfoid = '{triggers.FUNCTION}'::regprocedure
        ) AS facts (fact, xmax)
    ) AS catalog
    CROSS JOIN (
        SELECT sum(token)::text AS tokens,
               max(writes) FILTER (WHERE writer = pg_current_xact_id_if_assigned()) AS own_writes
        FROM kpaths_internal.changes WHERE relation = ANY ($2)
    ) AS writes
    LEFT JOIN kpaths_internal.graphs AS graph ON graph.edges = $1"""


class State(NamedTuple):
    dependencies: Dependencies
    #: None where changes could have gone unnoticed.
    version: str | None
    #: None unless this transaction has written. Then it changes with each row that is written,
    #: which the version, within one statement, does not.
    own_rows: int | None
    stored: Stored | None

    @property
    def key(self) -> tuple[str | None, int | None, Stored | None]:
        """A connection's graph stays in use as long as this is unchanged."""
        return self.version, self.own_rows, self.stored

    @property
    def is_fresh(self) -> bool:
        stored = self.stored
        return stored is not None and stored.version == self.version and stored.format == FORMAT


class _Inspection(NamedTuple):
    """What follows from one state of the catalogs."""

    catalog: str
    dependencies: Dependencies
    is_tracked: bool


_inspections: dict[int, _Inspection] = {}


def current_state(edges: int) -> State:
    known = _inspections.get(edges)
    row = _query(edges, known.dependencies) if known else {}
    if known is None or row["catalog"] != known.catalog:
        found = Dependencies(edges)
        row = _query(edges, found)
        is_tracked = not found.obstacles and not triggers.untracked(found.tables)
        if len(_inspections) > 256:
            _inspections.clear()
        known = _inspections[edges] = _Inspection(row["catalog"], found, is_tracked)

    is_reliable = known.is_tracked and not _any_committed(row["updaters"] or ())
    own_rows = None
    if row["own_writes"] is not None:
        count = statement("SELECT kpaths_internal.rows_written($1) AS rows", "oid[]")
        own_rows = count(list(known.dependencies.tables))[0]["rows"]
        is_reliable &= row["own_writes"] < MOST_TOKENS_PER_TRANSACTION
    version = f"{row['catalog']} {row['tokens']}" if is_reliable else None
    stored = None
    if row["generation"] is not None:
        stored = Stored(edges, *(row[field] for field in Stored._fields[1:]))
    return State(known.dependencies, version, own_rows, stored)


def is_fresh(edges: int) -> bool:
    return read_as_extension(current_state, edges).is_fresh


def _query(edges: int, dependencies: Dependencies) -> dict[str, Any]:
    run = statement(STATE, "oid", "oid[]", "oid[]", "bool")
    objects = list(dependencies.relations), list(dependencies.functions)
    return run(edges, *objects, dependencies.is_order_sensitive)[0]


def _any_committed(transactions: list[int] | tuple[()]) -> bool:
    """Whether a catalog row that this snapshot sees has since been replaced.

    Reading a relation follows the latest catalogs, not the snapshot: TRUNCATE empties it even for
    an older transaction. Such a snapshot cannot tell what reading would give.
    """
    return (
        bool(transactions)
        and statement(
            """SELECT bool_or(pg_xact_status(
                   greatest(near + (xid - near % (2^32)::int8 + (3 * 2^31)::int8) % (2^32)::int8
                                 - (2^31)::int8, 0)::text::xid8) = 'committed') IS TRUE AS found
               FROM unnest($1) AS xid,
                    CAST(pg_snapshot_xmax(pg_current_snapshot())::text AS int8) AS near""",
            "int8[]",
        )(transactions)[0]["found"]
    )
