import random

import numpy as np
import pytest

import kpaths
from kpaths import Graph
from tests.graphs import INF, arcs_of, cost_along, grid, multigraph, read_edges


def check(graph, arcs, sources, targets):
    assert graph.has_hierarchy
    for source, row in zip(sources, kpaths.cost_matrix(graph, sources, targets), strict=True):
        tree = kpaths.dijkstra(graph, source)
        for target, cost in zip(targets, row, strict=True):
            assert cost == pytest.approx(tree.distance(target), rel=1e-12)
            path = kpaths.shortest_path(graph, source, target)
            assert (path is None) == (tree.path_to(target) is None)
            if path:
                vertices = path.vertices
                assert (vertices[0], vertices[-1]) == (source, target)
                assert len(set(vertices)) == len(vertices)
                assert path.cost == cost_along(arcs, vertices, path.edges)
                assert path.cost == pytest.approx(cost, rel=1e-12)


def check_before_and_after_new_costs(rows, directed, costs, sample):
    graph = Graph.from_rows(rows, directed).with_hierarchy()
    check(graph, arcs_of(rows, directed), sample(graph.vertices), sample(graph.vertices))
    rows = [(*row[:3], *costs(row)) for row in rows]
    graph = graph.with_costs([row[3] for row in rows], [row[4] for row in rows])
    check(graph, arcs_of(rows, directed), sample(graph.vertices), sample(graph.vertices))


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    "costs", [(-1, 0, 0, 0, 1), (-1, 0, 1, 2, 7, INF), (-1, 0.1, 0.2, 0.3, 1e-18), (1, 1e308)]
)
def test_routes_equal_dijkstras_on_random_multigraphs(directed, costs):
    rng = random.Random(1)
    for seed in range(60):
        rows = multigraph(seed, 5 + seed, 10 + 3 * seed, costs)
        check_before_and_after_new_costs(
            rows, directed, lambda _: rng.choices(costs, k=2), lambda ids: rng.choices(ids, k=8)
        )


@pytest.mark.parametrize("directed", [True, False])
def test_routes_equal_dijkstras_for_10000_pairs_in_bremen(directed):
    rng = random.Random(1)
    check_before_and_after_new_costs(
        read_edges("bremen-time/edges.csv.gz"),
        directed,
        lambda row: [rng.choice([cost * rng.uniform(0.5, 3)] * 50 + [-1, 0]) for cost in row[3:]],
        lambda ids: rng.choices(ids, k=100),
    )


def test_a_grid_gets_a_hierarchy():
    rows = grid(120)
    check(Graph.from_rows(rows).with_hierarchy(), arcs_of(rows, True), [1, 777], [14400, 5000])


def test_a_graph_without_small_separators_is_refused():
    source, target = np.random.default_rng(1).integers(0, 100_000, (2, 400_000))
    graph = Graph.from_arrays(source, target, np.ones(400_000))
    with pytest.raises(kpaths.NoSmallSeparatorsError):
        graph.with_hierarchy()
