"""Legs between nodes, under the network's turn restrictions if it has any.

A node is a vertex's id, or minus the pid of one of the `Points`. Unknown nodes are left out.
"""

from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import islice, pairwise

from kpaths.kernels.search.leg import LegColumns
from kpaths.kernels.search.search import Search
from kpaths.network.network import Network
from kpaths.routing.dispatch import router_for
from kpaths.routing.pairs import IdPairs, each_pair, known_pairs
from kpaths.routing.point_columns import columns_of
from kpaths.routing.points import Points
from kpaths.routing.shortest import grown_trees
from kpaths.routing.via import via as legs_via


def legs(network: Network, points: Points, given: IdPairs, details: bool) -> Iterator[LegColumns]:
    """The cheapest leg of each pair of distinct nodes that has one."""
    nodes = known_pairs(given, points.is_known, network.budget)
    if not nodes.origins:
        return
    found = router_for(network).legs(nodes.map(points.waypoint))
    for start, ends in nodes:
        for end in ends:
            if (leg := next(found)) and start != end:
                yield columns_of(points, leg, start, end, details)


def costs(
    network: Network, points: Points, given: IdPairs
) -> Iterator[tuple[int, list[int], list[float]]]:
    """Each origin, its destinations, and the cost to each: NaN without a leg."""
    nodes = known_pairs(given, points.is_known, network.budget)
    rows = router_for(network).costs(nodes.map(points.waypoint))
    return ((start, ends, row) for (start, ends), row in zip(nodes, rows, strict=True))


def via(
    network: Network,
    points: Points,
    stops: Sequence[int],
    strict: bool,
    may_u_turn: bool,
    details: bool,
) -> list[LegColumns | None]:
    """The legs between the stops, with None for a missing one. If `strict`, all or none."""
    found = legs_via(router_for(network), [*map(points.waypoint, stops)], may_u_turn)
    listed = [
        columns_of(points, leg, start, end, details) if leg and start != end else None
        for leg, (start, end) in zip(found, pairwise(stops), strict=True)
    ]
    return [] if strict and None in listed else listed


def k_legs(
    network: Network, points: Points, given: IdPairs, k: int, heap_paths: bool, details: bool
) -> Iterator[Iterator[LegColumns]]:
    """Each pair's k cheapest loopless legs. `heap_paths` adds up to k that need no more search."""
    from kpaths.routing.loopless import LooplessLegs

    def between(start: int, end: int) -> Iterator[LegColumns]:
        ranked = LooplessLegs(network, points.waypoint(start), points.waypoint(end))
        for _ in range(1 + heap_paths):
            yield from (columns_of(points, leg, start, end, details) for leg in islice(ranked, k))
            ranked.stop_repairing()

    nodes = known_pairs(given, points.is_known, network.budget)
    return (between(start, end) for start, end in each_pair(nodes, network.budget, False))


def trees(
    network: Network,
    points: Points,
    roots: Iterable[int],
    distance: float,
    equicost: bool,
    details: bool,
) -> Iterator[tuple[Search, Sequence[int], Container[int]]]:
    """As `dijkstra.trees`, with the nodes that are not to be listed: the points that are passed."""
    from kpaths.routing.point_graph import graph_around, points_passed

    # An unknown vertex is still the root of a tree, but an unknown point is not.
    roots = [root for root in sorted(set(roots)) if root >= 0 or points.is_known(root)]
    if not roots or not network.graph.edge_count:
        return
    nearby = graph_around(points, roots, distance)
    for search, group in grown_trees(nearby, roots, distance, equicost, network.budget):
        yield search, group, set() if details else points_passed(points, nearby, search) - {*group}
