"""Which vertices hang together, and what holds them together."""

from itertools import groupby
from operator import itemgetter
from typing import Any

from kpaths.library.graph import Graph, check_graph
from kpaths.services import connectivity


def connected_components(graph: Graph) -> list[list[Any]]:
    """The sets of vertices that edges join, whichever way they lead, in the order of `vertices`.

    >>> connected_components(Graph.from_arcs([("a", "b"), ("c", "b"), ("d", "e")]))
    [['a', 'b', 'c'], ['d', 'e']]
    """
    check_graph(graph)
    return _components(graph, strong=False)


def strong_components(graph: Graph) -> list[list[Any]]:
    """The sets of vertices that can all reach one another, in the order of `vertices`.

    >>> strong_components(Graph.from_arcs([("a", "b"), ("b", "a"), ("b", "c")]))
    [['a', 'b'], ['c']]
    """
    check_graph(graph)
    return _components(graph, strong=True)


def bridges(graph: Graph) -> list[int]:
    """The ids of the edges without which a connected component would fall apart, ascending.

    Each row or arc is one edge, so two opposite arcs are not bridges.

    >>> bridges(Graph.from_rows([(1, 1, 2, 5, 7), (2, 2, 3, 1), (3, 3, 2, 1)]))
    [1]
    """
    check_graph(graph)
    return list(connectivity.bridges(graph._network()))


def articulation_points(graph: Graph) -> list[Any]:
    """The vertices without which a connected component would fall apart.

    >>> articulation_points(Graph.from_arcs([("a", "b"), ("b", "c")]))
    ['b']
    """
    check_graph(graph)
    labels = graph.vertices
    return [labels[vertex] for vertex in connectivity.articulation_points(graph._network())]


def _components(graph: Graph, strong: bool) -> list[list[Any]]:
    labels = graph.vertices
    pairs = zip(*connectivity.components(graph._network(), strong, with_isolated=True), strict=True)
    return [[labels[vertex] for _, vertex in group] for _, group in groupby(pairs, itemgetter(0))]
