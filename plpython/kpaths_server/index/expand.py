"""From an index's edges and contraction order to something that can be searched."""

from kpaths.buffers import Buffer
from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.builder import build_graph, build_topology
from kpaths.kernels.graph.edges import Edges
from kpaths.kernels.hierarchy.hierarchy import build_hierarchy
from kpaths.kernels.hierarchy.metric import customize
from kpaths.router import Router


class Expansion:
    """The directed and the undirected router share one hierarchy."""

    def __init__(self, edges: Edges, order: Buffer | None, budget: Budget) -> None:
        self.edges = edges
        self.budget = budget
        self.hierarchy = None
        if order is not None:
            self.hierarchy = build_hierarchy(build_topology(edges, budget), order, budget)

    def router(self, directed: bool) -> Router:
        graph = build_graph(self.edges, directed, self.budget)
        if self.hierarchy is None:
            return Router(graph)
        return Router(graph, customize(graph, self.hierarchy, self.budget))
