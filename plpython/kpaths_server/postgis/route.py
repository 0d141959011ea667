"""Routes between two places on edges."""

from array import array
from collections.abc import Iterator
from typing import NamedTuple

from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.builder import build_graph
from kpaths.kernels.graph.convert import positions
from kpaths.kernels.graph.edges import Edges
from kpaths.kernels.graph.route import Route
from kpaths.kernels.k_paths.alternatives import MAX_OVERLAP, MAX_STRETCH, Alternatives
from kpaths.router import Router
from kpaths_server.call import Call
from kpaths_server.errors import require_non_negative
from kpaths_server.postgis.pieces import Pieces
from kpaths_server.postgis.streets import Streets, Stretch
from kpaths_server.query.source import relation_by_oid


class Drive(NamedTuple):
    cost: float
    stretches: list[Stretch | None]


def route(
    call: Call, edges: int, origin: bytes, destination: bytes, k: int
) -> Iterator[tuple[int, float, list[int], bytes | None]]:
    require_non_negative("k", k)
    call.source = relation = relation_by_oid(edges)
    streets = Streets(relation)
    router, directed, budget = call.router, call.directed, call.budget
    origins, destinations = streets.snap(origin, "origin"), streets.snap(destination, "destination")
    if set(origins) & set(destinations):
        return
    pieces = Pieces(router.graph, directed, origins, destinations)
    drives = _shortest(router, pieces, budget) if k == 1 else _alternatives(pieces, k, budget)
    for path_id, drive in enumerate(drives, 1):
        stretches = list(filter(None, drive.stretches))
        if not stretches:
            return
        yield path_id, drive.cost, [stretch.id for stretch in stretches], streets.line(stretches)


def _shortest(router: Router, pieces: Pieces, budget: Budget) -> list[Drive]:
    """The best of all ways into and out of the graph, which itself stays as it is."""
    drives, entries, exits = [], {}, {}
    # The cheapest last, where two pieces end at one vertex.
    for piece in sorted(pieces.all, key=lambda piece: -piece.cost):
        if (piece.tail, piece.head) == (pieces.origin, pieces.destination):
            drives.append(Drive(piece.cost, [piece.stretch]))
        elif piece.tail == pieces.origin:
            entries[piece.head] = piece
        else:
            exits[piece.tail] = piece
    ids = router.graph.vertex_ids
    candidates = [
        (entries[way.source].cost + way.cost() + exits[way.target].cost, len(way), rank, way)
        for rank, way in enumerate(router.routes(dict.fromkeys(entries, list(exits)), budget))
    ]
    if candidates:
        cost, *_, way = min(candidates)
        stops = [ids[vertex] for vertex in way.vertices()]
        middle = map(Stretch, way.edge_ids(), stops, stops[1:], way.weights())
        drives.append(
            Drive(cost, [entries[way.source].stretch, *middle, exits[way.target].stretch])
        )
    return sorted(drives, key=lambda drive: drive.cost)[:1]


def _alternatives(pieces: Pieces, k: int, budget: Budget) -> list[Drive]:
    """Route on a copy of the graph in which the pieces stand in for the edges that they divide."""
    graph = pieces.graph
    *ids, weights = graph.arc_columns()
    (rows, tails, heads), costs = (array("q", column) for column in ids), array("d", weights)
    for arc in pieces.divided:
        costs[arc] = -1.0
    for row, piece in enumerate(pieces.all, graph.edge_count):
        rows.append(row)
        tails.append(piece.tail)
        heads.append(piece.head)
        costs.append(piece.cost)
    every_vertex = positions(pieces.destination + 1)
    copy = build_graph(Edges(rows, tails, heads, costs, b"", budget, every_vertex), True, budget)

    def stretch(row: int, tail: int, head: int, weight: float) -> Stretch | None:
        if row >= graph.edge_count:
            return pieces.all[row - graph.edge_count].stretch
        ids = graph.vertex_ids
        return Stretch(graph.edge_id_of_row(row), ids[tail], ids[head], weight)

    def drive(way: Route) -> Drive:
        stops = way.vertices()
        return Drive(way.cost(), [*map(stretch, way.edge_ids(), stops, stops[1:], way.weights())])

    ends = pieces.origin, pieces.destination
    return [*map(drive, Alternatives(copy, budget).between(*ends, k, MAX_STRETCH, MAX_OVERLAP))]
