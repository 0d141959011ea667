"""Components, bridges and articulation points."""

import numpy

from kpaths import (
    Graph,
    articulation_points,
    bridges,
    connected_components,
    strong_components,
)
from kpaths.kernels.budget import Budget
from kpaths.kernels.connectivity import strong
from tests import connectivity as expected
from tests.graphs import multigraph, vertices_of


def test_random_graphs_agree_with_the_definitions():
    for seed in range(400):
        rows = multigraph(seed, vertices=10, edges=16, costs=(-1, -1, -1, 0, 1, 2, float("inf")))
        graph, vertices = Graph.from_rows(rows), vertices_of(rows)
        assert connected_components(graph) == expected.connected(rows, vertices), seed
        assert strong_components(graph) == expected.strong(rows, vertices), seed
        assert strong_components(Graph.from_rows(rows, False)) == connected_components(graph), seed
        assert bridges(graph) == expected.bridges(rows), seed
        assert articulation_points(graph) == expected.articulation_points(rows), seed


def test_labels_and_isolated_vertices_are_kept():
    graph = Graph.from_arcs([("b", "a"), ("a", "c")], vertices=["z"])
    assert connected_components(graph) == [["z"], ["b", "a", "c"]]
    assert (bridges(graph), articulation_points(graph)) == ([0, 1], ["a"])
    empty = Graph.from_rows([])
    assert strong_components(empty) == connected_components(empty) == bridges(empty) == []


def test_a_very_long_road_needs_no_deep_stack():
    ids = numpy.arange(500_000)
    graph = Graph.from_arrays(ids, ids + 1, ids, ids)
    assert len(strong_components(graph)) == 1
    assert len(bridges(graph)) == len(articulation_points(graph)) + 1 == len(ids)


def test_an_island_is_small_and_not_the_largest():
    def islands(*sizes, links=()):
        """Two-way roads of these many vertices, from 0, 10000, ..., then some one-way links."""
        ends = [
            (10000 * n + v, 10000 * n + v + 1)
            for n, size in enumerate(sizes)
            for v in range(size - 1)
        ]
        rows = [(0, *link, 1, -1) for link in links] + [(0, *pair, 1, 1) for pair in ends]
        routing = Graph.from_rows(rows)._routing
        found = strong.strong_components(routing.graph, routing.memo, Budget())
        assert found is strong.strong_components(routing.graph, routing.memo, Budget())
        vertices = [found.is_on_island(routing.graph.find(10000 * n)) for n in range(len(sizes))]
        return vertices, [found.is_island_edge(row) for row in range(len(links))]

    assert islands(999, 1000, 1500) == ([True, False, False], [])
    assert islands(5, 2, 5) == ([False, True, False], [])
    links = [(0, 2), (0, 10000), (20000, 20001)]
    assert islands(1000, 1000, 3, links=links) == ([False, False, True], [False, True, True])
    assert islands(links=[(1, 2), (2, 3)]) == ([], [False, False])
