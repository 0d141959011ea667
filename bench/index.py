"""Calls on a plain index beside pgRouting, and what an index costs writers."""

from collections.abc import Callable

from bench.harness import measure
from bench.harness.measure import report_multiple, report_share, timed
from bench.harness.routes import report_building, report_first_call, report_routes
from bench.harness.server import Server


def run(server: Server) -> None:
    measure.heading("With a plain index, beside pgRouting")
    creating = []
    for repeat in range(3):
        if repeat:
            server.run("SELECT kp_drop_index('edges')")
        creating.append(timed(server.run, "SELECT kp_create_index('edges', false)")[0])
    report_building(server, "creating it", creating, 2)
    report_routes(server, "a random route", server.network.pairs(21), 25)
    near = server.network.pairs_apart([20] * 11)
    report_routes(server, "a route of 20 edges", near, 500)
    report_first_call(server, "edges", near[0], 80)
    _writers(server)


def _writers(server: Server) -> None:
    """Short turns, each from a fresh index, so that the machine's drift falls on both sides."""
    server.run(f"ALTER DATABASE {server.name} SET synchronous_commit = off")
    server.reconnect()
    for table in "tracked", "free":
        server.load(table, server.network)
        server.run(f"ALTER TABLE {table} SET (autovacuum_enabled = false)")
    server.run("SELECT kp_create_index('tracked', false); CHECKPOINT")
    ids = server.network.columns["id"]

    def one_row(table: str) -> float:
        update = f"UPDATE {table} SET cost = cost + 1 WHERE id = :id"
        return server.throughput(f"\\set id random({ids.min()}, {ids.max()})\n{update}", 1)

    def every_row(table: str) -> float:
        server.run(f"VACUUM {table}")
        return timed(server.run, f"UPDATE {table} SET cost = cost + 1")[0]

    def turns(work: Callable[[str], float], count: int) -> list[tuple[float, float]]:
        """After one that warms up."""
        figures = []
        for _ in range(count + 1):
            server.run("SELECT kp_refresh_index('tracked')")
            figures.append((work("tracked"), work("free")))
        return figures[1:]

    report_share("one-row updates, beside no index", turns(one_row, 11), 0.6)
    report_multiple("an update of every row, beside no index", turns(every_row, 3), 1.5)
    measure.note(
        "The updates change the cost, on two copies of the table in turn, with "
        "`synchronous_commit` off. Those of one row come from four pgbench clients."
    )
