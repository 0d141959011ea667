"""The Python package in memory, beside SciPy and RoutingKit."""

import multiprocessing
from functools import partial
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import routingkit_cch
from scipy.sparse import csgraph, csr_array

import kpaths
from bench.harness import measure
from bench.harness.measure import in_turn, report, report_multiple, report_speedup
from bench.harness.routes import KSP_LENGTHS, KSP_ROUTES
from bench.harness.server import Server


def run(server: Server) -> None:
    network = server.network
    measure.heading("The library, beside SciPy and RoutingKit")
    tail, head, weight = network.arcs()
    size = len(network.vertices)
    graph = kpaths.Graph.from_arcs(zip(tail, head, weight, strict=True), range(size))
    matrix = csr_array((weight, np.array([tail, head], dtype=np.int32)), shape=(size, size))
    pairs = network.positions(network.pairs(1001)).tolist()

    def their_tree(source: int, *_: int) -> Any:
        return csgraph.dijkstra(matrix, indices=source, return_predecessors=True)[0]

    def our_tree(source: int, *_: int) -> Any:
        return kpaths.dijkstra(graph, source).distances

    times = in_turn(pairs[:31], our_tree, their_tree, list)
    report_speedup("a whole tree with predecessors", times, 1.3)

    def walks(source: int, target: int, count: int = 100_000) -> list[float]:
        return _costs(graph, source, target, count)

    work = "100,000 walks' costs, beside one SciPy tree"
    report_multiple(work, in_turn(pairs[:7], walks, their_tree, None), 5)
    times = in_turn(pairs[:7], partial(walks, count=1_000_000), walks, None)
    report_multiple("1,000,000 walks' costs, beside 100,000", times, 12)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        grown = pool.apply(_memory_of_walks, (tail, head, weight, pairs[0])) >> 20
    report("their peak memory", f"{grown} MB", "", "", "300 MB", grown < 300)

    def ten_paths(source: int, target: int) -> list[float]:
        return [
            path.cost for path in islice(kpaths.shortest_simple_paths(graph, source, target), 10)
        ]

    near = network.positions(network.pairs_apart(KSP_LENGTHS)).tolist()
    times = in_turn(near, ten_paths, lambda *pair: csgraph.yen(matrix, *pair, 10), list)
    report_speedup(f"10 loopless paths, {KSP_ROUTES}", times, 200, spread=True)
    if network.coordinates is not None and all(cost.is_integer() for cost in weight):
        longitude, latitude = network.coordinates.T.tolist()
        order = routingkit_cch.compute_order_inertial(size, tail, head, latitude, longitude)
        structure = routingkit_cch.CCH(order, tail, head, False)
        query = routingkit_cch.CCHQuery(routingkit_cch.CCHMetric(structure, [*map(int, weight)]))
        fast = graph.with_hierarchy()

        def our_route(source: int, target: int) -> Any:
            path = kpaths.shortest_path(fast, source, target)
            return path and (path.cost, path.edges)

        def their_route(source: int, target: int) -> Any:
            result = query.run(source, target)
            return None if result.distance is None else (result.distance, result.arc_path)

        times = in_turn(pairs, our_route, their_route, lambda route: route[:1] if route else ())
        report_multiple("a route with its edges, beside RoutingKit", times, 2)
    measure.note(f"SciPy is {version('scipy')}, and routingkit-cch {version('routingkit-cch')}.")


def _costs(graph: kpaths.Graph, source: int, target: int, count: int) -> list[float]:
    return [walk.cost for walk in islice(kpaths.shortest_walks(graph, source, target), count)]


def _memory_of_walks(tail: list[int], head: list[int], weight: list[float], pair: list[int]) -> int:
    graph = kpaths.Graph.from_arrays(tail, head, weight)
    Path("/proc/self/clear_refs").write_text("5")
    before = measure.memory("self", "VmRSS")
    _costs(graph, pair[0], pair[1], 1_000_000)
    return measure.memory("self", "VmHWM") - before
