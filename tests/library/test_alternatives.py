import random
from itertools import accumulate, combinations

import pytest

from kpaths import Graph, alternatives, dijkstra, shortest_path
from kpaths.kernels.k_paths.alternatives import LOCAL_OPTIMALITY
from tests.graphs import arcs_of, cost_along, grid, multigraph


def check(graph, arcs, source, target, k, max_stretch, max_overlap):
    routes = alternatives(
        graph, source, target, k, max_stretch=max_stretch, max_overlap=max_overlap
    )
    shortest = shortest_path(graph, source, target)
    assert bool(routes) == bool(shortest)
    assert len(set(routes)) == len(routes) <= k
    assert [route.cost for route in routes] == sorted(route.cost for route in routes)
    weights = {}
    for route in routes:
        vertices = route.vertices
        assert routes[0].cost == shortest.cost
        assert (vertices[0], vertices[-1], len(set(vertices))) == (source, target, len(vertices))
        assert route.cost == cost_along(arcs, vertices, route.edges) <= max_stretch * shortest.cost
        steps = list(zip(vertices, vertices[1:], route.edges, strict=False))
        weights[route] = {(frozenset((t, h)), id): arcs[t][h, id] for t, h, id in steps}
        check_no_local_detour(graph, vertices, weights[route].values(), shortest.cost)
    for first, second in combinations(routes, 2):
        for own, other in (first, second), (second, first):
            shared = sum(weight for edge, weight in weights[own].items() if edge in weights[other])
            assert shared <= max_overlap * first.cost
    return len(routes)


def check_no_local_detour(graph, vertices, weights, shortest):
    along = list(zip(vertices, [0, *accumulate(weights)], strict=True))
    for position, (start, before) in enumerate(along):
        tree = dijkstra(graph, start)
        for end, after in along[position + 1 :]:
            if after - before <= LOCAL_OPTIMALITY * shortest:
                assert after - before == tree.distance(end)


@pytest.mark.parametrize("seed", [None, 1], ids=["unit costs", "random costs"])
def test_routes_on_a_grid_keep_every_promise(seed):
    rows, rng = grid(25, seed), random.Random(2)
    graph, arcs = Graph.from_rows(rows), arcs_of(rows, True)
    assert check(graph, arcs, 1, 625, 3, 1.4, 0.6) == 3
    for _ in range(25):
        options = rng.randint(1, 6), rng.choice([1, 1.1, 1.4, 3]), rng.choice([0, 0.3, 0.6, 1])
        check(graph, arcs, *rng.sample(graph.vertices, 2), *options)


def test_routes_on_random_multigraphs_keep_every_promise():
    counts = set()
    for seed in range(500):
        rows, directed = multigraph(seed, 10, 30), seed % 2 == 0
        graph = Graph.from_rows(rows, directed)
        ends = random.Random(seed).choices(graph.vertices, k=2)
        counts.add(check(graph, arcs_of(rows, directed), *ends, 3, 2, 0.6))
    assert counts == {0, 1, 2, 3}


def test_a_small_wiggle_is_no_alternative_but_a_bypass_is():
    main = [(step, step + 1, 10) for step in range(10)]
    wiggle, bypass = [(4, "w", 6), ("w", 5, 6)], [(1, 9, 95)]
    graph = Graph.from_arcs(main + wiggle + bypass)
    routes = alternatives(graph, 0, 10, max_overlap=1)
    assert [str(route) for route in routes[1:]] == ["0-1-9-10 (115)"]
    assert routes[1].extra_cost == routes[1].sidetracks[0].delta == 15
