"""The withPoints family: the Dijkstra family's questions, between points on edges."""

from kpaths.routing.pairs import IdPairs
from kpaths.services import with_points as service
from kpaths_server.call import Call, every_pair, vertex_ids
from kpaths_server.errors import require_non_negative
from kpaths_server.query.points import read_points
from kpaths_server.result import shapes


def with_points(
    call: Call,
    points_sql: str | None,
    driving_side: str | None,
    details: bool,
    restrictions_sql: str | None = None,
) -> None:
    if pairs := call.pairs():
        network = call.network(restrictions_sql)
        points = read_points(network, points_sql, driving_side, call.settings)
        for leg in service.legs(network, points, pairs, details):
            shapes.add_path(call.table, leg)


def with_points_cost(call: Call, points_sql: str, driving_side: str | None) -> None:
    _add_costs(call, points_sql, driving_side, call.pairs())


def with_points_cost_matrix(
    call: Call, points_sql: str, vids: list[int], driving_side: str | None
) -> None:
    nodes = vertex_ids("vids", vids)
    _add_costs(call, points_sql, driving_side, every_pair(nodes, nodes))


def with_points_via(
    call: Call,
    points_sql: str | None,
    via_vids: list[int],
    driving_side: str | None,
    strict: bool,
    u_turn_on_edge: bool,
    details: bool,
    restrictions_sql: str | None = None,
) -> None:
    stops = vertex_ids("via_vids", via_vids)
    network = call.network(restrictions_sql)
    if stops:
        points = read_points(network, points_sql, driving_side, call.settings)
        legs = service.via(network, points, stops, strict, u_turn_on_edge, details)
        shapes.add_legs(call.table, legs)


def with_points_ksp(
    call: Call, points_sql: str, k: int, driving_side: str | None, heap_paths: bool, details: bool
) -> None:
    require_non_negative("k", k)
    if pairs := call.pairs():
        network, numbered = call.network(), 0
        points = read_points(network, points_sql, driving_side, call.settings)
        for legs in service.k_legs(network, points, pairs, k, heap_paths, details):
            numbered = shapes.add_ranked_paths(call.table, legs, numbered)


def with_points_dd(
    call: Call,
    points_sql: str,
    distance: float,
    driving_side: str | None,
    details: bool,
    equicost: bool,
) -> None:
    require_non_negative("distance", distance)
    roots, network = call.roots(), call.network()
    # Without edges there are no rows, so the points matter only if a root is one of them.
    if roots and (network.graph.edge_count or min(roots) < 0):
        points = read_points(network, points_sql, driving_side, call.settings)
        for search, group, hidden in service.trees(
            network, points, roots, distance, equicost, details
        ):
            shapes.add_trees(call.table, search, group, hidden)


def _add_costs(call: Call, points_sql: str, driving_side: str | None, pairs: IdPairs) -> None:
    if pairs:
        network = call.network()
        points = read_points(network, points_sql, driving_side, call.settings)
        for start, ends, costs in service.costs(network, points, pairs):
            shapes.add_costs(call.table, start, ends, costs)
