import random
from itertools import islice

import networkx
import pytest

import kpaths
from kpaths import Graph, shortest_simple_paths, shortest_walks
from tests import graphs
from tests.graphs import INF, all_simple_paths, arcs_of, cost_along, multigraph

pytestmark = pytest.mark.parametrize("hierarchy", [False, True], ids=["plain", "hierarchy"])


def build(rows, hierarchy, directed=True):
    graph = Graph.from_rows(rows, directed)
    return graph.with_hierarchy() if hierarchy else graph


def random_cases(hierarchy, count=600, **shape):
    for seed in range(count):
        # An infinite cost anywhere turns the hierarchy off for k paths.
        finite = {"costs": (-1, 0, 0, 1, 1, 2, 3, 5)} if seed % 4 < 2 else {}
        rows, directed = multigraph(seed, **finite | shape), seed % 5 < 3
        graph = build(rows, hierarchy, directed)
        yield graph, arcs_of(rows, directed), *random.Random(seed).choices(graph.vertices, k=2)


def check_costs(paths, arcs):
    assert [path.cost for path in paths] == sorted(path.cost for path in paths)
    for path in paths:
        assert path.cost == pytest.approx(cost_along(arcs, path.vertices, path.edges))
        assert path.cost == pytest.approx(paths[0].cost + sum(s.delta for s in path.sidetracks))
        assert path.cost == pytest.approx(paths[0].cost + path.extra_cost)


def test_simple_paths_are_exactly_those_of_brute_force(hierarchy):
    for graph, arcs, source, target in random_cases(hierarchy, vertices=8, edges=20):
        paths = list(shortest_simple_paths(graph, source, target))
        found = sorted((path.cost, tuple(path.vertices), tuple(path.edges)) for path in paths)
        assert found == all_simple_paths(arcs, source, target)
        check_costs(paths, arcs)


def test_walks_are_distinct_and_none_is_missing(hierarchy):
    for graph, arcs, source, target in random_cases(hierarchy):
        walks = list(islice(shortest_walks(graph, source, target), 40))
        assert [walk.cost for walk in walks] == graphs.cheapest_walk_costs(arcs, source, target, 40)
        assert len(set(walks)) == len(walks)
        assert all((walk.vertices[0], walk.vertices[-1]) == (source, target) for walk in walks)
        check_costs(walks, arcs)


def test_rounding_does_not_disorder_or_lose_paths(hierarchy):
    costs = (0.1, 0.2, 0.3, 0.7, 1e-17, 1e16, -1)
    for graph, arcs, source, target in random_cases(hierarchy, 300, edges=14, costs=costs):
        paths = list(shortest_simple_paths(graph, source, target))
        expected = [cost for cost, _, _ in all_simple_paths(arcs, source, target)]
        assert [path.cost for path in paths] == pytest.approx(expected, rel=1e-12)
        check_costs(paths, arcs)
        check_costs(list(islice(shortest_walks(graph, source, target), 30)), arcs)


def test_loopless_costs_equal_networkx(hierarchy):
    for seed in range(20):
        rng, peer = random.Random(seed), networkx.gnm_random_graph(40, 160, seed, directed=True)
        networkx.add_path(peer, range(40))
        for _, _, data in peer.edges(data=True):
            data["weight"] = rng.randint(1, 30)
        graph = build([(id, *arc) for id, arc in enumerate(peer.edges(data="weight"))], hierarchy)
        theirs = islice(networkx.shortest_simple_paths(peer, 0, 39, "weight"), 60)
        ours = islice(shortest_simple_paths(graph, 0, 39), 60)
        assert [p.cost for p in ours] == [networkx.path_weight(peer, p, "weight") for p in theirs]


def test_published_answers(hierarchy):
    for rows, is_walk, start, end, costs, is_exhaustive in graphs.published_answers():
        paths = (shortest_walks if is_walk else shortest_simple_paths)(
            build(rows, hierarchy), start, end
        )
        assert [path.cost for path in islice(paths, len(costs) + is_exhaustive)] == costs


def test_eppsteins_grid(hierarchy):
    graph = Graph.from_arcs(graphs.EPPSTEIN)
    walks = list(shortest_walks(graph.with_hierarchy() if hierarchy else graph, "S", "T"))
    assert [walk.cost for walk in walks] == [55, 58, 59, 61, 62, 64, 65, 68, 68, 71]
    assert str(walks[0]) == "S-D-E-F-J-T (55)"
    assert walks[1].sidetracks == [kpaths.Sidetrack(0, "S", "A", cost=2, delta=3)]


def test_the_empty_path_comes_first(hierarchy):
    graph = build([(1, 1, 2, 1, 1)], hierarchy)
    assert [str(walk) for walk in islice(shortest_walks(graph, 1, 1), 2)] == ["1 (0)", "1-2-1 (2)"]
    assert [str(path) for path in shortest_simple_paths(graph, 1, 1)] == ["1 (0)"]


def test_a_sum_that_overflows_is_a_last_resort(hierarchy):
    graph = build([(1, 1, 2, 1e308), (2, 2, 3, 1e308), (3, 1, 3, 5)], hierarchy)
    for function in shortest_walks, shortest_simple_paths:
        assert [(path.cost, path.edges) for path in function(graph, 1, 3)] == [
            (5, [3]),
            (INF, [1, 2]),
        ]


def test_sidetracks_are_all_arcs_outside_the_tree(hierarchy):
    for graph, arcs, _, target in random_cases(hierarchy, 200):
        paths = {v: all_simple_paths(arcs, v, target) for v in graph.vertices}
        distance = {v: paths[v][0][0] for v in paths if paths[v]}
        found = kpaths.sidetracks(graph, target)
        assert [s.delta for s in found] == sorted(s.delta for s in found)
        useful = sum(head in distance for tail in arcs for head, _ in arcs[tail])
        assert len(set(found)) == len(found) == useful - (len(distance) - 1)
        for edge, tail, head, cost, delta in found:
            assert arcs[tail][head, edge] == cost
            assert distance[tail] + delta == cost + distance[head]
