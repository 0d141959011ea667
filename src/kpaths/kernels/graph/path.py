"""A path or walk, written out."""

from cython.cimports.kpaths.kernels.base import Arc, Array, Cost, Vertex

from kpaths.kernels.graph.graph import Graph


class Path:
    """A source and the arcs that lead on from it. Its length is the number of arcs."""

    def __init__(self, graph: Graph, source: Vertex) -> None:
        self.graph = graph
        self.source = source
        self.arcs = Array[Arc]()

    def __len__(self) -> int:
        return self.arcs.size()

    def __bool__(self) -> bool:
        return True

    @property
    def target(self) -> int:
        return self.vertex_at(self.arcs.size())

    def cost(self) -> Cost:
        """The weights summed from the source on, as a result's `agg_cost` sums them."""
        total: Cost = 0.0
        for position in range(self.arcs.size()):
            total += self.graph.weight[self.arcs[position]]
        return total

    def vertices(self) -> list[int]:
        return [self.vertex_at(position) for position in range(self.arcs.size() + 1)]

    def edge_ids(self) -> list[int]:
        return [self.graph.edge_of(self.arcs[position]) for position in range(self.arcs.size())]

    def weights(self) -> list[float]:
        return [self.graph.weight[self.arcs[position]] for position in range(self.arcs.size())]
