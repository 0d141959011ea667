"""Which vertices hang together, and what holds them together."""

from itertools import groupby
from operator import itemgetter
from typing import Any

from kpaths.graph import Graph, check_graph
from kpaths.kernels.budget import Budget
from kpaths.kernels.connectivity import components, strong
from kpaths.kernels.connectivity.cuts import Cuts


def connected_components(graph: Graph) -> list[list[Any]]:
    """The sets of vertices that edges join, whichever way they lead, in the order of `vertices`.

    >>> connected_components(Graph.from_arcs([("a", "b"), ("c", "b"), ("d", "e")]))
    [['a', 'b', 'c'], ['d', 'e']]
    """
    check_graph(graph)
    return _members(graph, components.connected_components(graph._router.graph, Budget()))


def strong_components(graph: Graph) -> list[list[Any]]:
    """The sets of vertices that can all reach one another, in the order of `vertices`.

    >>> strong_components(Graph.from_arcs([("a", "b"), ("b", "a"), ("b", "c")]))
    [['a', 'b'], ['c']]
    """
    check_graph(graph)
    router = graph._router
    return _members(graph, strong.strong_components(router.graph, router.memo, Budget()))


def bridges(graph: Graph) -> list[int]:
    """The ids of the edges without which a connected component would fall apart, ascending.

    Each row or arc is one edge, so two opposite arcs are not bridges.

    >>> bridges(Graph.from_rows([(1, 1, 2, 5, 7), (2, 2, 3, 1), (3, 3, 2, 1)]))
    [1]
    """
    check_graph(graph)
    return list(Cuts(graph._router.graph, Budget()).bridges())


def articulation_points(graph: Graph) -> list[Any]:
    """The vertices without which a connected component would fall apart.

    >>> articulation_points(Graph.from_arcs([("a", "b"), ("b", "c")]))
    ['b']
    """
    check_graph(graph)
    labels = graph.vertices
    return [labels[vertex] for vertex in Cuts(graph._router.graph, Budget()).articulation_points()]


def _members(graph: Graph, found: components.Components) -> list[list[Any]]:
    labels = graph.vertices
    pairs = zip(*found.members(True, Budget()), strict=True)
    return [[labels[vertex] for _, vertex in group] for _, group in groupby(pairs, itemgetter(0))]
