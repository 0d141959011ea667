"""Tours: their cost beside LKH's, and their time beside pgRouting's."""

from itertools import pairwise, permutations
from statistics import mean

import elkai
import numpy as np

import kpaths
from bench.harness import measure
from bench.harness.measure import in_turn, report, report_multiple, report_speedup, timed
from bench.harness.server import Server

CASES = 10
Matrix = list[list[int]]


def run(server: Server) -> None:
    measure.heading("Tours")
    rng = np.random.default_rng(1)
    plane = [_distances(rng.random((100, 2))) for _ in range(CASES)]
    _beside_lkh(server, "points in the plane", plane)
    _beside_lkh(server, "road costs, some streets one-way", _road_costs(server, rng))
    random = [rng.integers(1, 10_000, (100, 100)).tolist() for _ in range(CASES)]
    _beside_lkh(server, "random one-way costs", random)
    _speed(server, rng)
    measure.note(f"Tours of 100 stops are the mean of {CASES}. LKH is that of `elkai`, in-process.")


def _distances(points: "np.typing.NDArray[np.float64]") -> Matrix:
    matrix: Matrix = np.rint(1e4 * np.hypot(*(points[:, None] - points).T)).astype(int).tolist()
    return matrix


def _road_costs(server: Server, rng: np.random.Generator) -> list[Matrix]:
    """Between stops in one district, with a third of all arcs closed or made dear."""
    tails, heads, weights = server.network.arcs()
    factors = rng.choice([1, 5, -1], len(weights), p=[0.67, 0.23, 0.1])
    graph = kpaths.Graph.from_arrays(tails, heads, factors * weights)
    reachable = max(kpaths.strong_components(graph), key=len)
    matrices = []
    for _ in range(CASES):
        distance = kpaths.dijkstra(graph, rng.choice(reachable)).distance
        stops = rng.choice(sorted(reachable, key=distance)[:10_000], 100, replace=False)
        costs = np.array(kpaths.cost_matrix(graph, stops, stops))
        # LKH counts in 32 bits.
        matrices.append(np.rint(costs * 1e5 / costs.max()).astype(int).tolist())
    return matrices


def _load(server: Server, table: str, matrix: Matrix) -> None:
    server.run(f"""DROP TABLE IF EXISTS {table};
                   CREATE TABLE {table} (start_vid bigint, end_vid bigint, agg_cost float8)""")
    server.copy(
        table, ((a + 1, b + 1, matrix[a][b]) for a, b in permutations(range(len(matrix)), 2))
    )
    server.run(f"VACUUM ANALYZE {table}")


def _beside_lkh(server: Server, kind: str, matrices: list[Matrix]) -> None:
    times, excesses = [], []
    for matrix in matrices:
        _load(server, "costs", matrix)
        ours, rows = timed(server.function("kp_TSP", "costs"))
        peer, stops = timed(elkai.DistanceMatrix(matrix).solve_tsp)
        times.append((ours, peer))
        excesses.append(rows[-1][-1] / sum(matrix[a][b] for a, b in pairwise(stops)) - 1)
    result = f"{mean(excesses):+.2%} in cost"
    work = f"100 stops, {kind}, beside LKH"
    ours_taken, peer_taken = map(measure.duration, measure.medians(times))
    report(work, ours_taken, peer_taken, result, "at most 1%", mean(excesses) <= 0.01)


def _speed(server: Server, rng: np.random.Generator) -> None:
    for stops in 200, 1000:
        points = rng.random((stops, 2))
        _load(server, f"costs_{stops}", _distances(points))
        server.run(f"CREATE TABLE points_{stops} (id integer, x float8, y float8)")
        server.copy(
            f"points_{stops}", ((id, *point) for id, point in enumerate(points.tolist(), 1))
        )
    for name, table in ("TSP", "costs"), ("TSPeuclidean", "points"):
        few, many = (f"SELECT * FROM {table}_{stops}" for stops in (200, 1000))
        ours, peer = server.function(f"kp_{name}", few), server.function(f"pgr_{name}", few)
        report_speedup(
            f"`kp_{name}`, 200 stops, beside pgRouting", in_turn([()] * 5, ours, peer, None), 1
        )
        times = in_turn([()] * 5, server.function(f"kp_{name}", many), ours, None)
        report_multiple(f"`kp_{name}`, 1,000 stops, beside 200", times, 20)
