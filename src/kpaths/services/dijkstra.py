"""Shortest paths between vertices, which are given by their ids. Unknown ids are left out."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import nsmallest
from typing import cast

from kpaths.kernels.graph.path import Path
from kpaths.kernels.search.search import End, Search
from kpaths.network.network import Network
from kpaths.routing import shortest
from kpaths.routing.pairs import IdPairs, Pairs, known_pairs


def vertex_pairs(network: Network, given: IdPairs) -> Pairs[int]:
    """The pairs of vertices, as the kernels number them, in ascending order of their ids."""
    return _numbered(network, _known(network, given))


def paths(network: Network, given: IdPairs) -> Iterator[Path]:
    """The shortest path of each pair of distinct vertices that has one."""
    pairs = cast("Pairs[End]", vertex_pairs(network, given))
    found = shortest.paths(network.routing_graph, pairs, network.budget)
    return (path for path in found if path and len(path))


def costs(network: Network, given: IdPairs) -> Iterator[tuple[int, list[int], list[float]]]:
    """Each origin's id, those of its destinations, and the cost to each: NaN without a path."""
    ids = _known(network, given)
    pairs = cast("Pairs[End]", _numbered(network, ids))
    rows = shortest.costs(network.routing_graph, pairs, network.budget)
    return ((origin, ends, row) for (origin, ends), row in zip(ids, rows, strict=True))


def nearest_paths(
    network: Network, given: IdPairs, cap: int, is_global: bool, to_one: bool
) -> list[Path]:
    """The paths from each origin to its `cap` nearest destinations, cheapest first.

    If `is_global`, there are no more than `cap` in all. With `to_one`, they lead from the nearest
    origins to the single destination. As in pgRouting, a cap of 0 means all paths, and a vertex
    that is among both origins and destinations is its own nearest.
    """
    budget = network.budget
    if cap <= 0:
        return [shortest.retain(path, budget) for path in paths(network, given)]
    pairs = vertex_pairs(network, given)
    if to_one:
        pairs = Pairs(pairs.destinations, pairs.origins)
    found = []
    for root, candidates in pairs:
        budget.tick(256 + len(candidates))
        with network.routing_graph.searching(root, budget, backward=to_one) as search:
            nearest = map(search.path, search.nearest(candidates, cap))
            found += [shortest.retain(path, budget) for path in nearest if path and len(path)]
    count = cap if is_global else len(found)
    return nsmallest(count, found, key=lambda path: (path.cost(), path.source, path.target))


def trees(
    network: Network, roots: Iterable[int], distance: float, equicost: bool
) -> Iterator[tuple[Search, Sequence[int]]]:
    """The shortest-path trees from some roots, as far as a distance. See `grown_trees`."""
    roots = sorted(set(roots))
    if roots and network.graph.edge_count:
        graph, budget = network.routing_graph, network.budget
        yield from shortest.grown_trees(graph, roots, distance, equicost, budget)


def _known(network: Network, given: IdPairs) -> Pairs[int]:
    find = network.graph.find
    return known_pairs(given, lambda id: find(id) is not None, network.budget)


def _numbered(network: Network, ids: Pairs[int]) -> Pairs[int]:
    return cast("Pairs[int]", ids.map(network.graph.find))
