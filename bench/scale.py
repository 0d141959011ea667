"""Ten times the network, and a query of 30 million rows."""

from statistics import median

from bench.harness import measure
from bench.harness.measure import duration, report, timed
from bench.harness.server import EDGES, Server, path_costs

COPIES, HUGE = 10, 30_000_000


def run(server: Server) -> None:
    measure.heading(f"{COPIES} copies of the network in a chain, beside one, per row")
    network = server.network
    step = int(max(network.vertices[-1], network.columns["id"].max())) + 1
    bridges = network.sample(8, seed=3)
    server.run(f"""
        CREATE TABLE large AS
        SELECT id + copy * {step} AS id, source + copy * {step} AS source,
               target + copy * {step} AS target, cost, reverse_cost
        FROM generate_series(0, {COPIES - 1}) AS copy, LATERAL (TABLE edges OFFSET 0) AS edges
        UNION ALL
        SELECT -1 - copy * 8 - bridge, vertex + copy * {step}, vertex + (copy + 1) * {step},
               1e6, 1e6
        FROM generate_series(0, {COPIES - 2}) AS copy,
             unnest(ARRAY{bridges}) WITH ORDINALITY AS bridges (vertex, bridge)""")
    server.run("VACUUM ANALYZE large")
    pairs = network.pairs(11)
    # Spread over the chain, so that a search covers as much of it as it does of one copy.
    far = [
        (start + step * (7 * n % COPIES), end + step * (3 * n * n % COPIES))
        for n, (start, end) in enumerate(pairs)
    ]
    one, ten = _figures(server, "edges", pairs), _figures(server, "large", far)
    for work in one:
        ratio = ten[work] / one[work] / COPIES
        show = duration if isinstance(one[work], float) else lambda size: f"{int(size) >> 20} MB"
        result = f"{ratio:.2f}x per row"
        report(work, show(ten[work]), show(one[work]), result, "at most 1.5x", ratio <= 1.5)
    _huge(server)


def _figures(server: Server, table: str, pairs: list[tuple[int, int]]) -> dict[str, float]:
    """Seconds as floats, bytes as ints."""
    figures: dict[str, float] = {}

    def routes(edges: str, label: str) -> None:
        server.reconnect()
        route = server.function("kp_dijkstra", edges)
        figures[f"a route {label}"] = median(timed(route, *pair)[0] for pair in pairs)
        figures[f"peak memory {label}"] = _peak(server)

    routes(EDGES.replace("edges", table), "from a query")
    for hierarchy, label in (False, "a plain index"), (True, "a hierarchy"):
        sql = "SELECT kp_create_index(%s, %s)"
        figures[f"creating {label}"] = timed(server.run, sql, table, hierarchy)[0]
        figures[f"peak memory creating {label}"] = _peak(server)
        routes(table, f"with {label}")
        server.run("SELECT kp_drop_index(%s)", table)
    return figures


def _peak(server: Server) -> int:
    return measure.memory(server.connection.info.backend_pid, "VmHWM")


def _huge(server: Server) -> None:
    server.reconnect()
    chain = f"""SELECT n AS id, n AS source, n + 1 AS target, 1 AS cost, 2 AS reverse_cost
                FROM (SELECT generate_series(1, {HUGE}) AS n) AS chain"""
    seconds, rows = timed(server.function("kp_dijkstra", chain), HUGE + 1, HUGE - 999)
    measure.agree(path_costs(rows), [2000])
    print(f"\nA route on {HUGE:,} rows: {duration(seconds)}, peak {_peak(server) >> 20:,} MB")
