"""From an index's edges and hierarchy to something that can be searched."""

from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.builder import build_patchable_graph, build_topology
from kpaths.kernels.graph.edges import Edges
from kpaths.kernels.hierarchy.hierarchy import Hierarchy, build_hierarchy
from kpaths.kernels.hierarchy.metric import customize
from kpaths.router import Router
from kpaths_server import spi
from kpaths_server.index import store
from kpaths_server.index.store import Stored
from kpaths_server.query.reader import number_edges


def router_over(edges: Edges, hierarchy: Hierarchy | None, directed: bool) -> Router:
    budget = Budget(spi.poll)
    graph = build_patchable_graph(edges, directed, budget)
    return Router(graph, customize(graph, hierarchy, budget) if hierarchy else None)


def expand(stored: Stored, directed: bool) -> Router:
    content, budget = spi.read_as_extension(store.load, stored), Budget(spi.poll)
    edges, hierarchy = number_edges(content.columns, budget), None
    if stored.topology is not None:
        hierarchy = build_hierarchy(build_topology(edges, budget), content.order, budget)
    return router_over(edges, hierarchy, directed)
