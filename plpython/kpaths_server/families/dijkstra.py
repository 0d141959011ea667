"""The Dijkstra family: paths, costs, Via, the nearest, and all within a distance."""

from kpaths.routing.pairs import IdPairs
from kpaths.services import dijkstra as service
from kpaths_server.call import Call, every_pair, vertex_ids
from kpaths_server.errors import require_non_negative
from kpaths_server.result import shapes


def dijkstra(call: Call) -> None:
    if pairs := call.pairs():
        for path in service.paths(call.network(), pairs):
            shapes.add_path(call.table, path)


def dijkstra_cost(call: Call) -> None:
    _add_costs(call, call.pairs())


def cost_matrix(call: Call, vids: list[int]) -> None:
    ids = vertex_ids("vids", vids)
    _add_costs(call, every_pair(ids, ids))


def via(call: Call, via_vids: list[int], strict: bool, u_turn_on_edge: bool) -> None:
    # Imported here, so that the other functions of this family do not pay for waypoints.
    from kpaths_server.families.points import with_points_via

    with_points_via(call, None, via_vids, None, strict, u_turn_on_edge, details=False)


def near(call: Call, cap: int, global_: bool) -> None:
    if pairs := call.pairs():
        network, to_one = call.network(), call.ends.is_many_to_one
        for path in service.nearest_paths(network, pairs, cap, global_, to_one):
            shapes.add_path(call.table, path)


def near_cost(call: Call, cap: int, global_: bool) -> None:
    if pairs := call.pairs():
        network, to_one = call.network(), call.ends.is_many_to_one
        for path in service.nearest_paths(network, pairs, cap, global_, to_one):
            ids = network.graph.vertex_ids
            shapes.add_costs(call.table, ids[path.source], [ids[path.target]], [path.cost()])


def driving_distance(call: Call, distance: float, equicost: bool) -> None:
    require_non_negative("distance", distance)
    for search, roots in service.trees(call.network(), call.roots(), distance, equicost):
        shapes.add_trees(call.table, search, roots)


def _add_costs(call: Call, pairs: IdPairs) -> None:
    if pairs:
        for start, ends, costs in service.costs(call.network(), pairs):
            shapes.add_costs(call.table, start, ends, costs)
