"""The withPoints family: the Dijkstra family's questions, between points on edges."""

from collections.abc import Iterator
from itertools import islice

from kpaths_server.call import Call, vertex_ids
from kpaths_server.errors import require_non_negative
from kpaths_server.nodes import Nodes
from kpaths_server.result import shapes


def with_points(call: Call, points_sql: str, driving_side: str | None, details: bool) -> None:
    Nodes(call, points_sql, driving_side, details).add_paths()


def with_points_cost(call: Call, points_sql: str, driving_side: str | None) -> None:
    nodes = Nodes(call, points_sql, driving_side)
    nodes.add_costs(nodes.pairs())


def with_points_cost_matrix(
    call: Call, points_sql: str, vids: list[int], driving_side: str | None
) -> None:
    nodes = Nodes(call, points_sql, driving_side)
    known = nodes.known(vertex_ids("vids", vids))
    nodes.add_costs(dict.fromkeys(known, known))


def with_points_via(
    call: Call,
    points_sql: str,
    via_vids: list[int],
    driving_side: str | None,
    strict: bool,
    u_turn_on_edge: bool,
    details: bool,
) -> None:
    Nodes(call, points_sql, driving_side, details).add_legs(via_vids, strict, u_turn_on_edge)


def with_points_ksp(
    call: Call, points_sql: str, k: int, driving_side: str | None, heap_paths: bool, details: bool
) -> None:
    from kpaths.journeys.loopless import Loopless
    from kpaths_server.families.k_paths import each_pair

    def listings(start: int, end: int) -> Iterator[shapes.Listing]:
        journeys = Loopless(nodes.planner, nodes.place(start), nodes.place(end))
        for _ in range(1 + heap_paths):
            yield from (nodes.listing(journey, start, end) for journey in islice(journeys, k))
            journeys.stop_repairing()

    require_non_negative("k", k)
    nodes, numbered = Nodes(call, points_sql, driving_side, details), 0
    for pair in each_pair(call, nodes.pairs(), round_trips=False):
        numbered = shapes.add_ranked_paths(call.table, listings(*pair), numbered)


def with_points_dd(
    call: Call,
    points_sql: str,
    distance: float,
    driving_side: str | None,
    details: bool,
    equicost: bool,
) -> None:
    from kpaths.journeys.catchment import Catchment

    require_non_negative("distance", distance)
    nodes = Nodes(call, points_sql, driving_side)
    given = sorted(set(vertex_ids("root_vids", call.ends.root_vids, call.ends.root_vid)))
    # As in kp_drivingDistance, a vertex that the edges lack still gets its row.
    roots = [root for root in given if root >= 0 or nodes.place(root).exits]
    if not roots or not call.router.graph.edge_count:
        return
    catchment = Catchment(call.router, nodes.points, roots, distance)
    for group in [roots] if equicost else [[root] for root in roots]:
        with catchment.trees(group) as search:
            hidden = set() if details else catchment.passed(search) - {*group}
            shapes.add_trees(call.table, search, group, hidden)
