import inspect
import math
import random
import subprocess
import sys
from itertools import islice

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse import csgraph

import kpaths
from kpaths import Graph, dijkstra, shortest_path


def random_networkx(kind, seed):
    rng, graph = random.Random(seed), kind()
    graph.add_nodes_from(["alone", (0, 1), 2**70, 3, 4.5, "b"])
    for _ in range(12):
        data = rng.choice([{}, {"weight": rng.randrange(9)}, {"weight": 2.5, "time": rng.random()}])
        graph.add_edge(*rng.choices(list(graph)[1:], k=2), **data)
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("weight", ["weight", "time", None])
def test_paths_cost_what_networkx_says_and_lead_back_to_its_edges(kind, weight):
    for seed in range(25):
        theirs = random_networkx(kind, seed)
        ours = Graph.from_networkx(theirs, weight)
        assert (list(ours.vertices), ours.directed) == (list(theirs), theirs.is_directed())
        for source, costs in nx.all_pairs_dijkstra_path_length(theirs, weight=weight):
            paths = {v: path for v in theirs if (path := shortest_path(ours, source, v))}
            assert {v: path.cost for v, path in paths.items()} == pytest.approx(costs)
            for path in paths.values():
                keys = list(map(ours.edge_key, path.edges))
                assert sum(theirs.edges[key].get(weight, 1) for key in keys) == pytest.approx(
                    path.cost
                )
                steps = zip(keys, path.vertices, path.vertices[1:], strict=False)
                assert all(
                    key[:2] == (a, b) or (not ours.directed and key[:2] == (b, a))
                    for key, a, b in steps
                )


def test_parallel_streets_keep_their_keys_and_a_function_may_close_one():
    streets = nx.MultiDiGraph()
    for key, length in (0, 30), (5, 10), ("ford", 20):
        streets.add_edge(25291537, 25291564, key, length=np.float32(length))
    graph = Graph.from_networkx(
        streets, lambda u, v, data: data["length"] if data["length"] > 10 else None
    )
    streets.clear()
    paths = kpaths.shortest_simple_paths(graph.with_hierarchy(), 25291537, 25291564)
    assert [graph.edge_key(*path.edges)[2] for path in paths] == ["ford", 0]


def test_what_is_no_networkx_graph_or_no_weight_is_refused():
    with pytest.raises(kpaths.ElementTypeError, match="dict is not a NetworkX graph"):
        Graph.from_networkx({1: [2]})
    for weight, error in (
        ("12.5", kpaths.ElementTypeError),
        (-1, kpaths.NegativeWeightError),
        (math.nan, kpaths.InvalidValueError),
    ):
        with pytest.raises(error, match=r"\('a', 'b'\)"):
            Graph.from_networkx(nx.Graph([("a", "b", {"weight": weight})]))


def test_an_edges_key_is_its_ends_and_an_unknown_edge_is_refused():
    graph = Graph.from_rows([(7, 30, 10, -1, 2)])
    assert graph.edge_key(np.int32(7)) == (30, 10)
    for edge in 0, 2**70, "7", None:
        with pytest.raises(kpaths.InvalidValueError, match="no edge"):
            graph.edge_key(edge)


def matrices(seed):
    rng = np.random.default_rng(seed)
    dense = rng.choice([0, 0, 0, 0, 1, 2.5, 7, np.inf, np.nan], (6, 6))
    repeated = sparse.coo_array(
        (rng.choice([0, 1, 3, np.inf], 14), rng.integers(0, 5, (2, 14))), shape=(6, 6)
    )
    whole = np.nan_to_num(dense, posinf=0).astype(np.uint8)
    yield from (
        dense,
        whole,
        whole > 0,
        whole.tolist(),
        sparse.csr_matrix(whole),
        sparse.csr_array(dense),
    )
    yield np.ma.masked_array(whole.astype(float), rng.random((6, 6)) < 0.7)
    yield from (repeated.asformat(format) for format in ("coo", "csr", "csc", "lil"))


@pytest.mark.parametrize("directed", [True, False])
def test_a_matrix_gives_csgraphs_distances(directed):
    for seed in range(20):
        for matrix in matrices(seed):
            graph, expected = Graph.from_scipy(matrix, directed), csgraph.dijkstra(matrix, directed)
            assert kpaths.cost_matrix(graph, range(6), range(6)) == expected.tolist()
            tree = dijkstra(graph, 0)
            assert [bool(tree.path_to(v)) for v in range(6)] == np.isfinite(expected[0]).tolist()


def test_the_two_entries_of_an_undirected_edge_give_one_path():
    graph = Graph.from_scipy([[0, 5, 0], [2, 0, 1], [0, 1, 0]], directed=False)
    (path,) = islice(kpaths.shortest_simple_paths(graph, 0, 2), 5)
    assert (path.cost, list(map(graph.edge_key, path.edges))) == (3, [(1, 0), (1, 2)])


def test_a_bad_matrix_is_refused():
    for matrix, error, words in (
        (np.ones((2, 3)), kpaths.LengthError, "square"),
        ([1, 2], kpaths.LengthError, "square"),
        (sparse.csr_array([[0, 1j], [0, 0]]), kpaths.ElementTypeError, "complex"),
        ([[0, 1], [-2, 0]], kpaths.NegativeWeightError, r"\(1, 0\) is negative"),
    ):
        with pytest.raises(error, match=words):
            Graph.from_scipy(matrix)


def test_the_library_imports_none_of_them():
    program = "import sys; from kpaths import *; sys.exit(any(map(sys.modules.get, sys.argv[1:])))"
    subprocess.run([sys.executable, "-c", program, "networkx", "numpy", "scipy"], check=True)


def test_a_graph_of_networkx_is_told_how_to_become_one_of_ours():
    members = [getattr(kpaths, name) for name in kpaths.__all__]
    takers = [f for f in members if inspect.isfunction(f) and "graph" in f.__annotations__]
    assert len(takers) == 11
    for function in *takers, kpaths.Navigator:
        required = [
            p for p in inspect.signature(function).parameters.values() if p.default is p.empty
        ]
        ends = [0 for p in required[1:] if p.kind is not p.VAR_KEYWORD]
        with pytest.raises(kpaths.ElementTypeError, match="from_networkx"):
            function(nx.path_graph(3), *ends)
    with pytest.raises(kpaths.ElementTypeError, match="function of an Arc"):
        kpaths.dijkstra(Graph.from_networkx(nx.path_graph(3)), 0, weight="length")
