"""An index's graph in the database, where WAL carries it to standbys. This runs as the extension.

Format 1 is the edge columns as int64 and float64 and the contraction order as int32, in the
server's byte order. What is quick to derive from them is left to the cache files.
"""

from typing import NamedTuple

from kpaths.buffers import Buffer, Columns
from kpaths.kernels.graph.checksum import checksum
from kpaths_server.spi import statement

FORMAT = 1
PART_NAMES = (*Columns._fields, "order")
BYTES_PER_PART = 1 << 23
GRAPH_COLUMNS = {
    "generation": "int8",
    "format": "int4",
    "version": "text",
    "topology": "int8",
    "ascent": "int8",
    "vertex_count": "int8",
    "bytes": "int8",
    "tables": "oid[]",
    "channel": "int4",
    "serials": "int8[]",
    "checksum": "int8",
    "edge_count": "int8",
}


class DamagedError(Exception):
    """Stored bytes are not what was written, or not in a known format."""


class Stored(NamedTuple):
    """A row of kpaths_internal.graphs."""

    edges: int
    generation: int
    format: int
    version: str
    topology: int | None
    ascent: int | None
    #: Identifies the rows that hold the parts.
    parts: int | None


class Content(NamedTuple):
    columns: Columns
    #: Empty where there is no hierarchy.
    order: Buffer

    def checksum(self) -> int:
        total = 0
        for buffer in (*self.columns, self.order):
            total = checksum(buffer, total)
        return total


class Facts(NamedTuple):
    """The rest of that row."""

    vertex_count: int
    bytes: int
    tables: list[int]
    channel: int
    serials: list[int]


def save(stored: Stored, content: Content, facts: Facts) -> None:
    statement("DELETE FROM kpaths_internal.graph_parts WHERE edges = $1", "oid")(stored.edges)
    insert_part = statement(
        "INSERT INTO kpaths_internal.graph_parts VALUES ($1, $2, $3, $4)",
        *("oid", "text", "int4", "bytea"),
    )
    for name, buffer in zip(PART_NAMES, (*content.columns, content.order), strict=True):
        for position, start in enumerate(range(0, len(buffer), BYTES_PER_PART)):
            insert_part(stored.edges, name, position, bytes(buffer[start : start + BYTES_PER_PART]))
    edge_count = len(content.columns.id) // 8
    statement(
        f"""INSERT INTO kpaths_internal.graphs (edges, {", ".join(GRAPH_COLUMNS)})
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)
            ON CONFLICT (edges) DO UPDATE
            SET {", ".join(f"{name} = excluded.{name}" for name in GRAPH_COLUMNS)}""",
        *("oid", *GRAPH_COLUMNS.values()),
    )(*stored[:6], *facts, content.checksum(), edge_count)


def load(stored: Stored) -> Content:
    select_part = statement(
        """SELECT data FROM kpaths_internal.graph_parts
           WHERE edges = $1 AND name = $2 AND position = $3""",
        *("oid", "text", "int4"),
    )
    buffers = []
    for name in PART_NAMES:
        buffer, position = bytearray(), 0
        while rows := select_part(stored.edges, name, position):
            buffer += rows[0]["data"]
            position += 1
        buffers.append(buffer)
    content = Content(Columns(*buffers[:-1]), buffers[-1])
    select_checksum = statement(
        "SELECT checksum FROM kpaths_internal.graphs WHERE edges = $1", "oid"
    )
    if content.checksum() != select_checksum(stored.edges)[0]["checksum"]:
        raise DamagedError("its checksum is wrong")
    return content
