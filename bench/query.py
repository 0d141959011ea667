"""Every call reads its edges, as pgRouting's do."""

from bench.harness import measure
from bench.harness.measure import in_turn, report, report_multiple, report_speedup, timed
from bench.harness.network import grid
from bench.harness.routes import pgr_ksp, report_first_call, report_ksp
from bench.harness.server import EDGES, Rows, Server, last_column, path_costs


def run(server: Server) -> None:
    measure.heading("From an edges query, beside pgRouting")
    network = server.network

    def compare(name: str, cases: list[tuple[object, ...]], at_least: float, work: str) -> None:
        ours, peer = server.function(f"kp_{name}"), server.function(f"pgr_{name}")
        report_speedup(work, in_turn(cases, ours, peer, last_column), at_least)

    ours, peer = server.function("kp_dijkstra"), server.function("pgr_dijkstra")
    report_speedup("a random route", in_turn(network.pairs(15), ours, peer, path_costs), 4)
    _peak_memory(server)
    _small_tables(server)
    report_first_call(server, "SELECT 1 AS id, 1 AS source, 2 AS target, 1 AS cost", (1, 2), 60)
    _k_paths(server)
    compare("dijkstraCostMatrix", [(network.sample(100),)], 3, "a 100 by 100 cost matrix")
    many_to_one = [(network.sample(200), *network.sample(1, seed=2))]
    compare("dijkstraCost", many_to_one, 80, "200 starts to one end, costs")
    roots = [(root, 1e300) for root in network.sample(5)]
    compare("drivingDistance", [*roots], 1.3, "driving distance over the whole network")
    stops = [(network.sample(10, seed),) for seed in range(5)]
    ours, peer = server.function("kp_dijkstraVia"), server.function("pgr_dijkstraVia")
    times = in_turn(stops, ours, peer, lambda rows: last_column(rows[-1:]))
    report_speedup("Via with 10 stops", times, 3)
    _alternatives(server)
    measure.note("The two small tables are grids.")


def _peak_memory(server: Server) -> None:
    peaks = []
    for function in "kp_dijkstra", "pgr_dijkstra":
        with server.connect() as connection:
            sql = f"SELECT * FROM {function}(%s, %s, %s)"
            connection.execute(sql, (EDGES, *server.network.pairs(1)[0]))
            peaks.append(measure.memory(connection.info.backend_pid, "VmHWM") >> 20)
    ours, peer = peaks
    result = f"{ours / peer:.2f}x the memory"
    report("its connection's peak memory", f"{ours} MB", f"{peer} MB", result, "1x", ours <= peer)


def _small_tables(server: Server) -> None:
    for side, rows, repeats in (51, 5000, 201), (4, 20, 1001):
        small = grid(side)
        server.load(f"small_{rows}", small)
        server.run(f"DELETE FROM small_{rows} WHERE id >= {rows}")
        edges = EDGES.replace("edges", f"small_{rows}")
        ours, peer = server.function("kp_dijkstra", edges), server.function("pgr_dijkstra", edges)
        times = in_turn(small.pairs(repeats), ours, peer, path_costs)
        (report_speedup if rows > 20 else report_multiple)(f"a route on {rows:,} rows", times, 2)


def _k_paths(server: Server) -> None:
    pairs = server.network.pairs(3)
    report_ksp(server, EDGES, 60)
    peer = [pgr_ksp(server, pair, 2)[0] for pair in pairs]
    for loops, mode in (False, "loopless"), (True, "with loops"):
        ksp = server.function("kp_ksp", EDGES, 1000, True, False, loops)
        ours = [timed(ksp, *pair)[0] for pair in pairs]
        work = f"`kp_ksp`, k = 1,000, {mode}, 3 random routes, beside k = 2"
        report_speedup(work, list(zip(ours, peer, strict=True)), 1, spread=True)


def _alternatives(server: Server) -> None:
    counts = []

    def alternatives(*pair: int) -> Rows:
        rows = server.function("kp_alternatives")(*pair)
        counts.append(len(path_costs(rows)))
        return rows

    pairs, peer = server.network.pairs(100), server.function("kp_dijkstra")
    times = in_turn(pairs, alternatives, peer, lambda rows: path_costs(rows)[:1])
    report_multiple("`kp_alternatives`, beside `kp_dijkstra`", times, 4)
    for routes, target in (2, 0.9), (3, 0.7):
        share = sum(count >= routes for count in counts) / len(counts)
        work = f"pairs that get {routes} alternatives"
        report(work, "", "", f"{share:.0%}", f"{target:.0%}", share >= target)
