"""The Dijkstra family: routes, costs, Via, the nearest, and all within a distance."""

from heapq import nsmallest
from itertools import pairwise

from kpaths.kernels.graph.route import Route
from kpaths.kernels.search.search import Search
from kpaths.router import Pairs, retain
from kpaths_server.call import Call, vertex_ids
from kpaths_server.errors import require_non_negative
from kpaths_server.result import shapes


def dijkstra(call: Call) -> None:
    if pairs := call.pairs():
        for route in call.router.routes(pairs, call.budget):
            if len(route):
                shapes.add_path(call.table, route)


def dijkstra_cost(call: Call) -> None:
    _add_costs(call, call.pairs())


def cost_matrix(call: Call, vids: list[int]) -> None:
    vertices = call.vertices(vertex_ids("vids", vids))
    _add_costs(call, dict.fromkeys(vertices, vertices))


def via(call: Call, via_vids: list[int], strict: bool, u_turn_on_edge: bool) -> None:
    stops = vertex_ids("via_vids", via_vids)
    router = call.router
    legs: list[Route | None] = []
    for source, target in pairwise(map(router.graph.find, stops)):
        call.budget.tick()
        if source is None or target is None or source == target:
            leg = None
        elif not u_turn_on_edge and legs and legs[-1]:
            leg = router.route_without_u_turn(source, target, legs[-1].edge_ids()[-1], call.budget)
        else:
            leg = router.route(source, target, call.budget)
        if strict and not leg:
            return
        legs.append(leg and retain(leg, call.budget))
    shapes.add_legs(call.table, legs)


def near(call: Call, cap: int, global_: bool) -> None:
    for route in _nearest(call, cap, global_):
        shapes.add_path(call.table, route)


def near_cost(call: Call, cap: int, global_: bool) -> None:
    for route in _nearest(call, cap, global_):
        shapes.add_costs(call.table, route.graph, route.source, [route.target], [route.cost()])


def driving_distance(call: Call, distance: float, equicost: bool) -> None:
    require_non_negative("distance", distance)
    roots = sorted(set(vertex_ids("root_vids", call.ends.root_vids, call.ends.root_vid)))
    if not roots or not call.router.graph.edge_count:
        return
    for group in [roots] if equicost else [[root] for root in roots]:

        def add_trees(search: Search, group: list[int] = group) -> None:
            search.grow(distance)
            shapes.add_trees(call.table, search, group)

        call.router.search(call.vertices(group), call.budget, add_trees)


def _add_costs(call: Call, pairs: Pairs) -> None:
    if pairs:
        rows = call.router.costs(pairs, call.budget)
        for (source, targets), costs in zip(pairs.items(), rows, strict=True):
            shapes.add_costs(call.table, call.router.graph, source, targets, costs)


def _nearest(call: Call, cap: int, is_global: bool) -> list[Route]:
    """As in pgRouting: a start that is among the ends is its own nearest, and 0 means no cap."""
    pairs = call.pairs()
    if not pairs:
        return []
    router, budget = call.router, call.budget
    if cap <= 0:
        return [retain(route, budget) for route in router.routes(pairs, budget) if len(route)]
    backward = call.ends.is_many_to_one
    if backward:
        pairs = dict.fromkeys(next(iter(pairs.values())), list(pairs))
    routes = [
        route
        for root, candidates in pairs.items()
        for route in router.nearest(root, candidates, cap, budget, backward)
        if len(route)
    ]
    count = cap if is_global else len(routes)
    return nsmallest(count, routes, key=lambda route: (route.cost(), route.source, route.target))
