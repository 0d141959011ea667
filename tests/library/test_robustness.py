"""Extreme shapes, threads and interruption."""

import signal
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pytest

import kpaths
from kpaths import Graph, shortest_simple_paths, shortest_walks
from kpaths.kernels.budget import Budget
from kpaths.kernels.k_paths.simple_paths import SimplePaths
from kpaths.kernels.k_paths.walks import Walks
from kpaths.routing.shortest import tree_to
from tests.graphs import grid

both_rankings = pytest.mark.parametrize("function", [shortest_walks, shortest_simple_paths])


def ladder(length):
    """A path with a dearer parallel edge at each step."""
    tails = np.tile(np.arange(length), 2)
    return Graph.from_arrays(tails, tails + 1, np.repeat([1, 2], length)), 0, length


def fan(degree):
    """Two hubs, joined through each of the other vertices."""
    middle = np.arange(2, degree + 2)
    tails, heads = np.r_[0 * middle, middle], np.r_[middle, 0 * middle + 1]
    return Graph.from_arrays(tails, heads, np.r_[middle, middle], directed=False), 0, 1


@both_rankings
def test_a_path_of_a_million_edges(function):
    paths = list(islice(function(*ladder(1_000_000)), 3))
    assert [path.cost for path in paths] == [1_000_000, 1_000_001, 1_000_001]
    assert (len(paths[2].edges), len(paths[2].sidetracks)) == (1_000_000, 1)


def test_a_vertex_of_degree_100000():
    graph, source, target = fan(100_000)
    for each in graph, graph.with_hierarchy():
        costs = [path.cost for path in shortest_simple_paths(each, source, target)]
        assert costs == list(range(4, 200_004, 2))
        assert [walk.cost for walk in islice(shortest_walks(each, source, target), 3)] == [4, 6, 8]


@pytest.mark.parametrize("kind", [Walks, SimplePaths])
@pytest.mark.parametrize("shape", [ladder, fan])
def test_work_grows_in_proportion(kind, shape):
    """Polls come at a fixed number of steps, so they count work without a clock."""

    def polls(size):
        graph, source, target = shape(size)
        calls = []
        ranking = kind(tree_to(graph._routing, target, Budget(lambda: calls.append(1))), source)
        assert all(ranking.advance() for _ in range(10))
        return len(calls)

    assert polls(400_000) <= 6 * polls(100_000)


@both_rankings
def test_interleaved_iterators_do_not_disturb_each_other(function):
    graph = Graph.from_rows(grid(8, seed=1))
    alone = [list(islice(function(graph, *ends), 200)) for ends in ((1, 64), (8, 57))]
    together = islice(zip(function(graph, 1, 64), function(graph, 8, 57), strict=True), 200)
    assert list(together) == list(zip(*alone, strict=True))


@pytest.mark.parametrize("prepare", [lambda graph: graph, Graph.with_hierarchy])
def test_threads_on_one_graph_get_what_they_get_alone(prepare):
    def work(graph, source):
        return (
            kpaths.dijkstra(graph, source).distances,
            [kpaths.shortest_path(graph, source, target) for target in range(1, 3600, 97)],
            list(islice(shortest_simple_paths(graph, source, 3600), 20)),
            list(islice(shortest_walks(graph, source, 3600), 20)),
        )

    shared, own = (prepare(Graph.from_rows(grid(60, seed=1))) for _ in range(2))
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda source: work(shared, source), range(1, 25)))
    assert results == [work(own, source) for source in range(1, 25)]


def test_one_thread_may_write_paths_out_while_another_finds_more():
    walks = shortest_walks(Graph.from_rows(grid(10, seed=1)), 1, 100)
    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(lambda walk: walk.vertices[-1], islice(walks, 20_000))) == {100}


def test_ctrl_c_stops_a_kernel_and_leaves_the_graph_usable():
    graph = Graph.from_rows(grid(400))
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.5)
        with pytest.raises(KeyboardInterrupt) as caught:
            graph.with_hierarchy()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert str(caught.traceback[-1].path).endswith("budget.py")
    assert kpaths.shortest_path(graph, 1, 160_000).cost == 798
