"""The measurements that several parts take, each on its own kind of edges."""

from collections.abc import Sequence
from statistics import median

from bench.harness import measure
from bench.harness.measure import duration, in_rows, report, report_multiple, report_speedup, timed
from bench.harness.server import EDGES, Rows, Server, path_costs

#: The edges in the routes that pgr_KSP is asked about. Between random vertices it takes minutes.
KSP_LENGTHS = range(20, 101, 10)
# A run asks it about each pair only once.
_pgr_ksp: dict[tuple[int, int], tuple[float, Rows]] = {}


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
    """pgr_KSP overlooks parallel edges, so its costs are checked against ours without them."""
    cheapest = """
        SELECT DISTINCT ON (source, target) id, source, target, cost
        FROM (SELECT id, source, target, cost FROM edges
              UNION ALL SELECT id, target, source, reverse_cost FROM edges) AS arcs
        WHERE cost >= 0 ORDER BY source, target, cost"""
    times = []
    for pair in server.network.pairs_apart(KSP_LENGTHS):
        our_time, ours = timed(server.function("kp_ksp", edges, 10), *pair)
        if pair not in _pgr_ksp:
            _pgr_ksp[pair] = timed(server.function("pgr_KSP", EDGES, 10), *pair)
        peer_time, theirs = _pgr_ksp[pair]
        measure.agree(path_costs(ours)[:1], path_costs(theirs)[:1])
        measure.agree(
            path_costs(server.function("kp_ksp", cheapest, 10)(*pair)), path_costs(theirs)
        )
        times.append((our_time, peer_time))
    work = f"`kp_ksp`, k = 10, {len(times)} routes of {KSP_LENGTHS[0]} to {KSP_LENGTHS[-1]} edges"
    report_speedup(work, times, at_least, spread=True)
