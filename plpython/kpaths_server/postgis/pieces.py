"""The parts of edges that lead from an origin into the graph, and out of it to a destination."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from kpaths.kernels.graph.graph import Graph
from kpaths_server.postgis.streets import Snap, Stretch, unstable_edges

# Nearer than this share of an edge to its end, a place is that vertex. It absorbs the rounding of
# a change of SRID, which could otherwise trap a point on a one-way street.
AT_VERTEX = 1e-7


class Piece(NamedTuple):
    tail: int
    head: int
    cost: float
    #: None where the place is a vertex, so that nothing is driven.
    stretch: Stretch | None


class Pieces:
    """The origin and the destination are two further vertices, numbered after the graph's own."""

    def __init__(
        self, graph: Graph, directed: bool, origins: Sequence[Snap], destinations: Sequence[Snap]
    ) -> None:
        self.graph = graph
        self.directed = directed
        self.origin, self.destination = graph.vertex_count, graph.vertex_count + 1
        self.all: list[Piece] = []
        #: The arcs of the edges that the two places divide.
        self.divided: list[int] = []

        places: dict[tuple[float, ...], list[tuple[Snap, int]]] = {}
        for vertex, snaps in (self.origin, origins), (self.destination, destinations):
            for snap in snaps:
                if AT_VERTEX < snap.share < 1 - AT_VERTEX:
                    places.setdefault(snap[:5], []).append((snap, vertex))
                else:
                    self._join(
                        vertex, self._vertex(snap.target if snap.share > 0.5 else snap.source)
                    )
        for on_one_edge in places.values():
            self._divide(sorted(on_one_edge, key=lambda place: place[0].share))

    def _vertex(self, id: int) -> int:
        vertex = self.graph.find(id)
        if vertex is None:
            raise unstable_edges()
        return vertex

    def _join(self, place: int, vertex: int) -> None:
        ends = (place, vertex) if place == self.origin else (vertex, place)
        if Piece(*ends, 0.0, None) not in self.all:
            self.all.append(Piece(*ends, 0.0, None))

    def _divide(self, places: list[tuple[Snap, int]]) -> None:
        edge = places[0][0]
        source, target = self._vertex(edge.source), self._vertex(edge.target)
        costs = [edge.cost, edge.reverse_cost]
        if not self.directed:
            costs = [min(cost for cost in costs if cost >= 0)] * 2
        stops = [(source, 0.0, 0.0), *((v, s.share, s.fraction) for s, v in places), (target, 1, 1)]
        for cost, way in zip(costs, (stops, stops[::-1]), strict=True):
            for (tail, before, start), (head, after, stop) in pairwise(way):
                if cost >= 0 and tail != self.destination and head != self.origin:
                    stretch = Stretch(edge.id, edge.source, edge.target, edge.cost, start, stop)
                    self.all.append(Piece(tail, head, cost * abs(after - before), stretch))
        for tail, head in (source, target), (target, source):
            for arc in self.graph.out_arcs(tail):
                arc_head, _, _, id = self.graph.describe(arc)
                if (arc_head, id) == (head, edge.id):
                    self.divided.append(arc)
