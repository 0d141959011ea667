"""kp_topology: edges that meet at vertices, from plain lines."""

from collections.abc import Iterator

from kpaths.services.topology import SPLITS, edges_of
from kpaths_server import errors, spi
from kpaths_server.call import Call
from kpaths_server.errors import SqlError, require_non_negative
from kpaths_server.postgis.plain_lines import read_lines
from kpaths_server.postgis.values import line_value

# What a row takes as Python objects, without its geometry.
BYTES_PER_ROW = 320

Row = tuple[int, int, int, int, float, bytes]


def topology(call: Call, lines_sql: str, tolerance: float, split: str) -> Iterator[Row]:
    require_non_negative("tolerance", tolerance)
    if split not in SPLITS:
        hint = "Pass 'ends', 'vertices' or 'crossings'."
        raise SqlError(errors.INVALID_PARAMETER, f"there is no split {split!a}", hint)
    ids, lines, space = read_lines(call, lines_sql)
    edges = edges_of(lines, space, tolerance, split)
    # They are no longer needed once they have been cut, and can be large.
    del lines
    has_piece = bytearray(len(ids))
    for id, (row, source, target, line) in enumerate(edges, 1):
        call.budget.keep(BYTES_PER_ROW)
        has_piece[row] = True
        yield id, ids[row], source, target, line.length(), line_value(line, call.budget)
    if missing := has_piece.count(False):
        spi.notice(
            f"{missing} of the lines gave no piece, such as line {ids[has_piece.index(False)]}",
            detail="They are NULL or empty, or shrink to a point within the tolerance.",
        )
