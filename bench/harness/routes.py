"""The measurements that several parts take, each on its own kind of edges."""

from collections.abc import Sequence
from statistics import median

from bench.harness import measure
from bench.harness.measure import (
    Times,
    duration,
    in_rows,
    report,
    report_multiple,
    report_speedup,
    timed,
)
from bench.harness.server import EDGES, Rows, Server, path_costs

#: The edges in the routes that get ten paths. Between random vertices, the peers take minutes.
KSP_LENGTHS = range(20, 221, 20)
KSP_ROUTES = f"{len(KSP_LENGTHS)} routes of {KSP_LENGTHS[0]} to {KSP_LENGTHS[-1]} edges"
_pgr_ksp: dict[tuple[tuple[int, int], int], tuple[float, Rows]] = {}


def report_routes(
    server: Server, work: str, pairs: Sequence[tuple[int, int]], at_least: float
) -> None:
    ours, peer = server.function("kp_dijkstra", "edges"), server.function("pgr_dijkstra")
    report_speedup(work, in_rows(pairs, ours, peer, path_costs), at_least)


def report_building(server: Server, work: str, seconds: Sequence[float], at_most: float) -> None:
    route = server.function("pgr_dijkstra")
    peer = median(timed(route, *pair)[0] for pair in server.network.pairs(5))
    report_multiple(f"{work}, beside one `pgr_dijkstra`", [(median(seconds), peer)], at_most)


def report_first_call(server: Server, edges: str, pair: tuple[int, int], limit: int) -> None:
    calls = []
    for _ in range(9):
        with server.connect() as connection:

            def call() -> Rows:
                sql = "SELECT * FROM kp_dijkstra(%s, %s, %s)"
                return connection.execute(sql, (edges, *pair)).fetchall()

            calls.append((timed(call)[0], timed(call)[0]))
    first, second = measure.medians(calls)
    extra, work = first - second, "a connection's first call, beside its second"
    result, target = f"{duration(extra)} more", f"at most {limit} ms"
    report(work, duration(first), duration(second), result, target, extra * 1000 <= limit)


def report_ksp(server: Server, edges: str, at_least: float) -> None:
    network = server.network
    times = _beside_pgr_ksp(server, edges, network.pairs_apart(KSP_LENGTHS), 10)
    report_speedup(f"`kp_ksp`, k = 10, {KSP_ROUTES}", times, spread=True)
    times = _beside_pgr_ksp(server, edges, network.pairs(3), 2)
    report_speedup("`kp_ksp`, k = 2, 3 random routes", times, at_least, spread=True)


def pgr_ksp(server: Server, pair: tuple[int, int], k: int) -> tuple[float, Rows]:
    """Its seconds and rows. A run asks each question only once."""
    if (pair, k) not in _pgr_ksp:
        _pgr_ksp[pair, k] = timed(server.function("pgr_KSP", EDGES, k), *pair)
    return _pgr_ksp[pair, k]


def _beside_pgr_ksp(server: Server, edges: str, pairs: Sequence[tuple[int, int]], k: int) -> Times:
    """pgr_KSP overlooks parallel edges, so its costs are checked against ours without them."""
    server.run("""
        CREATE TABLE IF NOT EXISTS cheapest AS
        SELECT DISTINCT ON (source, target) id, source, target, cost
        FROM (SELECT id, source, target, cost FROM edges
              UNION ALL SELECT id, target, source, reverse_cost FROM edges) AS arcs
        WHERE cost >= 0 ORDER BY source, target, cost""")
    times = []
    for pair in pairs:
        our_time, ours = timed(server.function("kp_ksp", edges, k), *pair)
        peer_time, theirs = pgr_ksp(server, pair, k)
        measure.agree(path_costs(ours)[:1], path_costs(theirs)[:1])
        measure.agree(
            path_costs(server.function("kp_ksp", "cheapest", k)(*pair)), path_costs(theirs)
        )
        times.append((our_time, peer_time))
    return times
