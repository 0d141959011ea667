"""Get the graph that a call routes on: from an index where one serves, else by reading."""

from contextlib import AbstractContextManager, nullcontext

from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.builder import build_graph
from kpaths.network.routing_graph import RoutingGraph
from kpaths_server.query.reader import number_edges, read_edges
from kpaths_server.query.source import Relation, Source
from kpaths_server.settings import Settings


def borrow_graph(
    source: Source, directed: bool, settings: Settings, budget: Budget
) -> AbstractContextManager[RoutingGraph]:
    def read() -> RoutingGraph:
        edges = number_edges(read_edges(source, settings), budget)
        return RoutingGraph(build_graph(edges, directed, budget))

    if not (source.is_indexed if isinstance(source, Relation) else source.indexes):
        return nullcontext(read())
    # Imported here, so that a database without indexes does not pay for it.
    from kpaths_server.index.lookup import Lookup

    # `held` is what this connection keeps of the index, and `rows` are the changes on top of it.
    _, held, rows, _ = Lookup(directed, settings, budget).choose(source)
    if held is None:
        return nullcontext(read())
    if rows is not None:
        return held.lend(rows, budget)
    # The index cannot serve, but a graph that was read for this version of the edges is kept.
    version, routing_graph = held.version, held.read or read()
    # The edges query may itself have called kpaths, and that call may have seen another version.
    if held.version == version:
        held.read = routing_graph
    return nullcontext(routing_graph)
