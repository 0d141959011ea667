"""Write routes, costs and trees into a table, in the shapes PATH, KPATH, VIA, COST and TREE."""

from collections.abc import Iterable, Sequence

import cython
from cython.cimports.kpaths.kernels.base import NONE, Array, Cost, Count, Id, Index, Vertex
from cython.cimports.libc.math import isnan

from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.graph.route import Route
from kpaths.kernels.k_paths.ranking import Ranking
from kpaths.kernels.search.search import Search
from kpaths_server.result.table import Table


def add_costs(
    table: Table, graph: Graph, source: Vertex, targets: Sequence[int], costs: Sequence[float]
) -> None:
    """COST rows, for the targets that are reached."""
    target: Vertex
    cost: Cost
    for target, cost in zip(targets, costs, strict=True):
        if target != source and not isnan(cost):
            table.reserve(1)
            table.integer(graph.vertex_id[source])
            table.integer(graph.vertex_id[target])
            table.real(cost)


def add_path(table: Table, route: Route) -> None:
    """PATH rows."""
    table.reserve(route.arcs.size() + 1)
    write_route(table, route, 0, 0.0, False)


def add_ranked_paths(table: Table, routes: Iterable[Route], numbered: Count) -> int:
    """KPATH rows, numbered on from `numbered`. Returns the last number given.

    Rounding can order two routes differently by their deltas than by their summed costs, and
    it is the sums that the user sees.
    """
    kept: list[tuple[float, int, Route]] = []
    route: Route
    for route in routes:
        table.reserve(route.arcs.size() + 1)
        table.budget.hold(256 + route.arcs.size() * 2 * cython.sizeof(Index))
        kept.append((route.cost(), len(kept), route))
    kept.sort()
    for _, _, route in kept:
        numbered += 1
        write_route(table, route, numbered, 0.0, False)
    return numbered


def add_ranked_costs(table: Table, ranking: Ranking, k: Count) -> None:
    """Rows of path_id, start_vid, end_vid, agg_cost and extra_cost for the next k paths."""
    least: Cost = 0.0
    for rank in range(k):
        if not ranking.find_next():
            break
        cost = ranking.shortest + ranking.loss
        least = least if rank else cost
        table.reserve(1)
        table.integer(table.next_seq())
        table.integer(ranking.graph.vertex_id[ranking.source])
        table.integer(ranking.graph.vertex_id[ranking.tree.target])
        table.real(cost)
        table.real(cost - least if cost > least else 0.0)


def add_legs(table: Table, legs: Sequence[Route | None]) -> None:
    """VIA rows. A missing leg keeps its number, and the very last row has edge -2."""
    before: Cost = 0.0
    for number, leg in enumerate(legs, 1):
        if leg is not None:
            table.reserve(len(leg) + 1)
            write_route(table, leg, number, before, True)
            before = table.cells.last().real
    if table.cells.size():
        table.cells[table.cells.size() - 4].integer = -2


def write_route(table: Table, route: Route, path_id: Count, before: Cost, is_via: bool) -> int:
    graph: Graph = route.graph
    length: Index = route.arcs.size()
    start, end = graph.vertex_id[route.source], graph.vertex_id[route.vertex_at(length)]
    seq = table.next_seq()
    agg_cost: Cost = 0.0
    for position in range(length + 1):
        cost: Cost = graph.weight[route.arcs[position]] if position < length else 0.0
        table.integer(seq + position)
        if path_id:
            table.integer(path_id)
        table.integer(position + 1)
        table.integer(start)
        table.integer(end)
        table.integer(graph.vertex_id[route.vertex_at(position)])
        table.integer(graph.edge_of(route.arcs[position]) if position < length else -1)
        table.real(cost)
        table.real(agg_cost)
        if is_via:
            table.real(before)
        agg_cost += cost
        before += cost
        table.budget.spend(4)
    return 0


def add_root(table: Table, root: Id) -> None:
    """The TREE row of a root."""
    table.add_row((table.next_seq(), 0, root, root, root, -1, 0.0, 0.0))


def add_trees(table: Table, search: Search, roots: Sequence[int]) -> None:
    """TREE rows of a grown search: for each root id, known to the graph or not, its tree."""
    graph: Graph = search.graph
    table.budget.hold(graph.order() * 3 * cython.sizeof(Index))
    root_of, depth = Array[Vertex](graph.order()), Array[Index](graph.order())
    # The vertices of a tree form a list, in the order in which they were settled.
    following, last_of = Array[Vertex](graph.order()), Array[Vertex](graph.order())
    for index in range(search.settled.size()):
        vertex = search.settled[index]
        parent = search.label[vertex].parent
        root_of[vertex] = vertex if parent == NONE else root_of[parent]
        depth[vertex] = 0 if parent == NONE else depth[parent] + 1
        following[vertex] = NONE
        if parent != NONE:
            following[last_of[root_of[vertex]]] = vertex
        last_of[root_of[vertex]] = vertex
        table.budget.spend(2)
    root: Id
    for root in roots:
        add_root(table, root)
        found = graph.find(root)
        vertex = NONE if found is None else following[found]
        while vertex != NONE:
            label = search.label[vertex]
            table.reserve(1)
            table.integer(table.next_seq())
            table.integer(depth[vertex])
            table.integer(root)
            table.integer(graph.vertex_id[label.parent])
            table.integer(graph.vertex_id[vertex])
            table.integer(graph.edge_of(label.arc))
            table.real(graph.weight[label.arc])
            table.real(label.distance)
            vertex = following[vertex]
