"""Read `points_sql`."""

from itertools import count, repeat

from kpaths.kernels.budget import Budget
from kpaths.network.network import Network
from kpaths.routing.curbs import BOTH
from kpaths.routing.points import InvalidPointError, Points
from kpaths_server import errors, spi
from kpaths_server.errors import SqlError
from kpaths_server.query.columns import Layout
from kpaths_server.query.reader import read_layout
from kpaths_server.query.source import resolve
from kpaths_server.settings import Settings

HINTS = {
    "pid": "Give each point a positive pid of its own, whose negative is no vertex of the edges.",
    "fraction": "Select least(greatest(fraction, 0), 1) AS fraction, or leave a NaN out.",
    "side": "Select 'r', 'l', or 'b' for both sides.",
}
MOST_NAMED = 5


def read_points(
    network: Network, sql: str | None, driving_side: str | None, settings: Settings
) -> Points:
    """No query means no points."""
    rows = _rows(sql, settings, network.budget) if sql is not None else ()
    try:
        points = Points(network, rows, driving_side or "r")
    except InvalidPointError as error:
        raise SqlError(errors.INVALID_PARAMETER, str(error), HINTS[error.field]) from None
    if lost := sorted(points.on_unknown_edges(), key=lambda point: point.pid):
        named = ", ".join([f"point {p.pid} (edge {p.edge})" for p in lost[:MOST_NAMED]])
        more = f" and {len(lost) - MOST_NAMED} more" if len(lost) > MOST_NAMED else ""
        spi.notice(f"no rows for points on unknown edges: {named}{more}")
    return points


def _rows(sql: str, settings: Settings, budget: Budget) -> "zip[tuple[int, int, float, str]]":
    layout = Layout(resolve(sql, "points_sql", settings), "points")
    wanted = layout.numbers(["pid", "edge_id", "fraction"]) + layout.texts("side", BOTH)
    columns = read_layout(layout, wanted, settings)
    edges, sides = memoryview(columns["edge_id"]).cast("q"), columns.get("side")
    budget.keep(64 * len(edges))
    return zip(
        memoryview(columns["pid"]).cast("q") if "pid" in columns else count(1),
        edges,
        memoryview(columns["fraction"]).cast("d"),
        repeat(BOTH) if sides is None else str(sides, "utf-8", "replace").split("\0"),
        strict=False,
    )
