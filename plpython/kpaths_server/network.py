"""Get the graph that a call routes on: from an index where there is one, else by reading."""

from collections.abc import Callable
from typing import NamedTuple

from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.builder import build_graph
from kpaths.router import Router
from kpaths_server.query.reader import number_edges, read_edges
from kpaths_server.query.source import Relation, Source
from kpaths_server.settings import Settings


class Network(NamedTuple):
    router: Router
    release: Callable[[], None] = lambda: None


def network_for(source: Source, directed: bool, settings: Settings, budget: Budget) -> Network:
    def read() -> Router:
        edges = number_edges(read_edges(source, settings), budget)
        return Router(build_graph(edges, directed, budget))

    if isinstance(source, Relation) and source.is_indexed:
        # Imported here, so that a connection that uses no index does not pay for it.
        from kpaths_server.index.lookup import indexed_router

        return Network(indexed_router(source, directed, read))
    return Network(read())
