"""Write sets of edges and of vertices into a table. Each comes as a buffer of int64."""

from cython.cimports.kpaths.kernels.base import Array, Id

from kpaths.buffers import Buffer
from kpaths.kernels.graph.graph import Graph
from kpaths_server.result.table import Table


def add_edges(table: Table, ids: Buffer) -> None:
    edge = Array[Id]()
    edge.borrow(ids)
    for row in range(edge.size()):
        table.reserve(1)
        table.integer(edge[row])
        table.budget.spend(1)


def add_vertices(table: Table, graph: Graph, vertices: Buffer) -> None:
    vertex = Array[Id]()
    vertex.borrow(vertices)
    for row in range(vertex.size()):
        table.reserve(1)
        table.integer(graph.vertex_id[vertex[row]])
        table.budget.spend(1)


def add_components(table: Table, graph: Graph, leaders: Buffer, vertices: Buffer) -> None:
    """Rows of seq, component and node."""
    leader, vertex = Array[Id](), Array[Id]()
    leader.borrow(leaders)
    vertex.borrow(vertices)
    for row in range(vertex.size()):
        table.reserve(1)
        table.integer(row + 1)
        table.integer(graph.vertex_id[leader[row]])
        table.integer(graph.vertex_id[vertex[row]])
        table.budget.spend(3)
