"""Which vertices hang together, and what holds them together. Vertices are the kernels' numbers."""

from kpaths.kernels.connectivity.components import connected_components
from kpaths.kernels.connectivity.cuts import Cuts
from kpaths.network.network import Network


def components(
    network: Network, strong: bool, with_isolated: bool
) -> tuple[memoryview, memoryview]:
    """Two columns, in the order of both: each component's smallest vertex, and its members.

    A vertex without an open edge is isolated.
    """
    if strong:
        return network.strong_components.members(with_isolated, network.budget)
    found = connected_components(network.graph, network.budget)
    return found.members(with_isolated, network.budget)


def bridges(network: Network) -> memoryview:
    """The ids of the edges without which a connected component would fall apart, ascending."""
    return Cuts(network.graph, network.budget).bridges()


def articulation_points(network: Network) -> memoryview:
    """The vertices without which a connected component would fall apart, ascending."""
    return Cuts(network.graph, network.budget).articulation_points()
