"""Components, bridges and articulation points."""

from kpaths.services import connectivity
from kpaths_server.call import Call
from kpaths_server.result import members


def connected_components(call: Call) -> None:
    _add_components(call, strong=False)


def strong_components(call: Call) -> None:
    _add_components(call, strong=True)


def bridges(call: Call) -> None:
    members.add_edges(call.table, connectivity.bridges(call.network()))


def articulation_points(call: Call) -> None:
    network = call.network()
    members.add_vertices(call.table, network.graph, connectivity.articulation_points(network))


def _add_components(call: Call, strong: bool) -> None:
    network = call.network()
    columns = connectivity.components(network, strong, with_isolated=False)
    members.add_components(call.table, network.graph, *columns)
