"""Get the graph that a call routes on: from an index where there is one, else by reading."""

from kpaths.kernels.budget import Budget
from kpaths.kernels.builder import build_graph
from kpaths.router import Router
from kpaths_server.reader import number_edges, read_edges
from kpaths_server.settings import Settings
from kpaths_server.source import Relation, Source


def router_for(source: Source, directed: bool, settings: Settings, budget: Budget) -> Router:
    def read() -> Router:
        edges = number_edges(read_edges(source, settings), budget)
        return Router(build_graph(edges, directed, budget))

    if isinstance(source, Relation) and source.is_indexed:
        # Imported here, so that a connection that uses no index does not pay for it.
        from kpaths_server.index.lookup import indexed_router

        return indexed_router(source, directed, read)
    return read()
