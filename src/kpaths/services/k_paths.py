"""Several paths between two vertices, which are given by their ids."""

from collections.abc import Iterator
from itertools import islice

from kpaths.kernels.graph.path import Path
from kpaths.kernels.k_paths.alternatives import Alternatives
from kpaths.kernels.k_paths.ranking import Ranking
from kpaths.kernels.k_paths.sidetracks import Sidetracks
from kpaths.kernels.k_paths.simple_paths import SimplePaths
from kpaths.kernels.k_paths.walks import Walks
from kpaths.kernels.search.target_tree import SearchTree
from kpaths.network.network import Network
from kpaths.routing.options import AlternativeOptions
from kpaths.routing.pairs import IdPairs, each_pair
from kpaths.routing.shortest import tree_to
from kpaths.services.dijkstra import vertex_pairs


def rankings(network: Network, given: IdPairs, loops: bool) -> Iterator[Ranking]:
    """For each pair, a cursor over its walks or its loopless paths, cheapest first."""
    tree, tree_target = None, None
    for source, target in each_pair(vertex_pairs(network, given), network.budget, loops):
        if tree is None or tree_target != target:
            tree, tree_target = tree_to(network.routing_graph, target, network.budget), target
        ranking = Walks(tree, source) if loops else SimplePaths(tree, source)
        if source == target:
            # Skip the empty walk, which is no round trip.
            ranking.advance()
        yield ranking


def k_paths(
    network: Network, given: IdPairs, k: int, loops: bool, heap_paths: bool
) -> Iterator[Iterator[Path]]:
    """Each pair's k cheapest paths. `heap_paths` adds up to k more that need no further search."""

    def remaining(ranking: Ranking) -> Iterator[Path]:
        while ranking.advance():
            yield ranking.path(ranking.current)

    def paths(ranking: Ranking) -> Iterator[Path]:
        yield from islice(remaining(ranking), k)
        if heap_paths and isinstance(ranking, SimplePaths):
            ranking.stop_repairing()
            yield from islice(remaining(ranking), k)

    return map(paths, rankings(network, given, loops))


def alternatives(
    network: Network, given: IdPairs, options: AlternativeOptions
) -> Iterator[list[Path]]:
    """For each pair, paths that a driver would call different."""
    for source, target in each_pair(vertex_pairs(network, given), network.budget, False):
        yield Alternatives(network.graph, network.budget).between(source, target, *options)


def sidetracks(network: Network, target_id: int) -> Iterator[tuple[int, int, int, float, float]]:
    """The arcs outside the shortest-path tree to a vertex: edge, tail, head, cost and delta."""
    graph = network.graph
    if (target := graph.find(target_id)) is not None:
        for tail, arc, delta in Sidetracks(SearchTree(graph, target, network.budget)):
            head, cost, _, edge = graph.describe(arc)
            yield edge, graph.vertex_ids[tail], graph.vertex_ids[head], cost, delta
