"""Components, bridges and articulation points."""

from kpaths.kernels.connectivity import components, strong
from kpaths.kernels.connectivity.cuts import Cuts
from kpaths_server.call import Call
from kpaths_server.result import members


def connected_components(call: Call) -> None:
    _add(call, components.connected_components(call.router.graph, call.budget))


def strong_components(call: Call) -> None:
    _add(call, strong.strong_components(call.router.graph, call.router.memo, call.budget))


def bridges(call: Call) -> None:
    members.add_edges(call.table, Cuts(call.router.graph, call.budget).bridges())


def articulation_points(call: Call) -> None:
    graph = call.router.graph
    members.add_vertices(call.table, graph, Cuts(graph, call.budget).articulation_points())


def _add(call: Call, found: components.Components) -> None:
    members.add_components(call.table, call.router.graph, *found.members(False, call.budget))
