"""Which version of an indexed relation a snapshot sees. This runs as the extension.

A version consists of the catalog rows that define the relation and its triggers, and of the tokens
that writers leave. Both are ordinary rows, so they follow the snapshot just as the edges do.
"""

from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from kpaths_server.backend import setting
from kpaths_server.index.definition.dependencies import Dependencies
from kpaths_server.index.store import FORMAT, Stored
from kpaths_server.index.triggers import Tracking
from kpaths_server.spi import read_as_extension, statement

if TYPE_CHECKING:
    from kpaths_server.index.definition.forms import Form

# As in kpaths_internal.append.
MOST_WRITES_PER_TRANSACTION = 1024

OLD_SNAPSHOT = "The relation has been redefined since this snapshot: start a new transaction."
NO_TRIGGERS = "A trigger of the index is missing or disabled: kp_refresh_index restores it."
MANY_WRITES = "This transaction has written too often: commit, or call kp_refresh_index."
WRITING = "This call began before a write to the table had ended: make it afterwards."

# A catalog row that was changed and changed back is another row version: xmin and ctid tell.
STATE = """
    SELECT catalog.*, writes.*, watched, generation, format, version, topology, ascent,
           (SELECT sum(xmin::text::int8)::int8 FROM kpaths_internal.graph_parts
            WHERE edges = $1) AS parts
    FROM (SELECT) AS one
    LEFT JOIN kpaths_internal.graphs AS graph ON graph.edges = $1
    CROSS JOIN LATERAL (SELECT coalesce($5, graph.channel)) AS chosen (watched)
    CROSS JOIN LATERAL (
        SELECT concat(sum(hashtextextended(fact, 0)) FILTER (WHERE follows), ' ',
                      sum(hashtextextended(fact, 0)) FILTER (WHERE NOT follows)) AS catalog,
               array_agg(xmax::text::int8) FILTER (WHERE xmax <> '0') AS updaters
        FROM (
            SELECT concat_ws(' ', oid, relkind, relpersistence, relrowsecurity, relhassubclass,
                             CASE WHEN $4 THEN relfilenode END),
                   xmax, false FROM pg_class WHERE oid = ANY ($2)
            UNION ALL SELECT concat('a', xmin, ctid), xmax, false FROM pg_attribute
                      WHERE attrelid = ANY ($2) AND attnum > 0
            UNION ALL SELECT concat('r', xmin, ctid), xmax, false FROM pg_rewrite
                      WHERE ev_class = ANY ($2)
            UNION ALL SELECT concat('p', xmin, ctid), xmax, false FROM pg_proc WHERE oid = ANY ($3)
            UNION ALL SELECT concat('i', xmin, ctid), xmax, false FROM pg_inherits
                      WHERE inhrelid = ANY ($2) OR inhparent = ANY ($2)
            UNION ALL SELECT concat('t', xmin, ctid), xmax,
                             tgfoid <> 'kpaths_internal.note_write()'::regprocedure
                      FROM pg_trigger WHERE tgrelid = ANY ($2) AND (
                          tgfoid IN ('kpaths_internal.note_write()'::regprocedure,
                                     'kpaths_internal.end_write()'::regprocedure)
                          OR tgfoid = 'kpaths_internal.note_rows()'::regprocedure
                             AND split_part(tgname, '_', 4) = watched::text)
        ) AS facts (fact, xmax, follows)
    ) AS catalog
    CROSS JOIN LATERAL (
        SELECT sum(token)::text AS tokens,
               max(writes) FILTER (WHERE writer = pg_current_xact_id_if_assigned()) AS own_writes
        FROM kpaths_internal.changes WHERE relation = ANY ($2) AND channel IN (0, watched)
    ) AS writes"""


class Inspection:
    """What follows from one state of the catalogs."""

    def __init__(self, edges: int, channel: int | None) -> None:
        self.edges = edges
        dependencies = Dependencies(edges)
        self.tracking = Tracking(edges, dependencies)
        self.row = self.query(channel)
        self.doubt = ""
        if dependencies.obstacles:
            self.doubt = f"The index cannot be used while {dependencies.obstacles[0]}."
        elif self.tracking.missing(self.row["watched"] or 0):
            self.doubt = NO_TRIGGERS

    def query(self, channel: int | None) -> dict[str, Any]:
        run = statement(STATE, "oid", "oid[]", "oid[]", "bool", "int4")
        found = self.tracking.dependencies
        objects = list(found.relations), list(found.functions)
        return run(self.edges, *objects, found.is_order_sensitive, channel)[0]

    @cached_property
    def forms(self) -> "set[Form]":
        """Asked only by a call that has just found this state of the catalogs."""
        from kpaths_server.index.match import forms_of

        return read_as_extension(forms_of, self.edges)


class State(NamedTuple):
    edges: int
    inspection: Inspection
    #: The definition and the tokens. None where changes could have gone unnoticed.
    version: str | None
    #: Why the version does not tell what reading would give just now, if it does not.
    doubt: str
    stored: Stored | None

    @property
    def name(self) -> str:
        return self.inspection.tracking.dependencies.relations[self.edges]

    @property
    def is_fresh(self) -> bool:
        stored = None if self.doubt else self.stored
        return stored is not None and stored.version == self.version and stored.format == FORMAT

    @property
    def has_stored_definition(self) -> bool:
        """Whether only writes can have made the stored graph stale."""
        if self.stored is None or self.version is None:
            return False
        return self.version.rpartition(" ")[0] == self.stored.version.rpartition(" ")[0]


_inspections: dict[int, Inspection] = {}


def current_state(edges: int, channel: int | None = None) -> State:
    """By the triggers of `channel`, or else by those that the stored graph relies on."""
    known = _inspections.get(edges)
    row = known.query(channel) if known else {}
    if known is None or any(row[key] != known.row[key] for key in ("catalog", "watched")):
        if len(_inspections) > 256:
            _inspections.clear()
        known = _inspections[edges] = Inspection(edges, channel)
        row = known.row

    doubt = known.doubt
    if not doubt and _any_committed(row["updaters"] or ()):
        doubt = OLD_SNAPSHOT
    if not doubt and (row["own_writes"] or 0) >= MOST_WRITES_PER_TRANSACTION:
        doubt = MANY_WRITES
    version = None if doubt else f"{row['catalog']} {row['tokens']}"
    # Its rows are noted when it ends, so a graph that is stored meanwhile will not hide them.
    if any(map(_may_be_half_written, known.tracking.dependencies.tables)):
        doubt = doubt or WRITING
    stored = None
    if row["generation"] is not None:
        stored = Stored(edges, *(row[field] for field in Stored._fields[1:]))
    return State(edges, known, version, doubt, stored)


def is_fresh(edges: int) -> bool:
    return read_as_extension(current_state, edges).is_fresh


def _may_be_half_written(table: int) -> bool:
    """Whether this transaction is writing to the table, or has done so since the snapshot."""
    if setting(f"kpaths.writing_{table}"):
        return True
    sql = "SELECT FROM kpaths_internal.changes WHERE relation = $1 AND token::text = $2"
    token = setting(f"kpaths.noted_{table}")
    return bool(token) and not len(statement(sql, "oid", "text")(table, token))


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
