"""The edges of NetworkX's graphs and of SciPy's matrices. Neither package is needed until then."""

from collections.abc import Callable, Hashable
from typing import Any

from kpaths.errors import ElementTypeError, LengthError, NegativeWeightError

Weight = Hashable | Callable[[Any, Any, dict[Any, Any]], Any]


def networkx_edges(graph: Any, weight: Weight) -> tuple[list[tuple[Any, Any, Any]], list[Any]]:
    """Each edge's ends and weight, which is None for a hidden one. In a multigraph, its key too."""
    if not hasattr(graph, "is_multigraph"):
        raise ElementTypeError(f"a {type(graph).__name__} is not a NetworkX graph")

    def weight_of(tail: Any, head: Any, data: dict[Any, Any]) -> Any:
        return weight(tail, head, data) if callable(weight) else data.get(weight, 1)

    edges = [(edge[0], edge[1], weight_of(*edge)) for edge in graph.edges(data=True)]
    return edges, [key for *_, key in graph.edges(keys=True)] if graph.is_multigraph() else []


def scipy_edges(matrix: Any, directed: bool) -> tuple[int, Any, Any, Any]:
    """The number of vertices, and arrays of each edge's row, column and weight."""
    import numpy as np
    from scipy.sparse import csgraph, issparse

    if not issparse(matrix):
        matrix = np.asanyarray(matrix)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise LengthError(f"the matrix must be square, not of shape {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise ElementTypeError(f"the matrix must hold real numbers, not {matrix.dtype}")
    if issparse(matrix):
        sparse = matrix.tocsr(copy=True).astype(float)
    elif isinstance(matrix, np.ma.MaskedArray):
        sparse = csgraph.csgraph_from_masked(matrix.astype(float))
    else:
        sparse = csgraph.csgraph_from_dense(matrix.astype(float))
    entries = sparse.tocoo()
    # To csgraph an infinite weight is no way, where to us it would be a last resort.
    is_edge = entries.data < np.inf
    row, column, weight = entries.row[is_edge], entries.col[is_edge], entries.data[is_edge]
    for first in np.flatnonzero(weight < 0)[:1]:
        ends = int(row[first]), int(column[first])
        raise NegativeWeightError(f"the weight of {ends} is negative: {weight[first]}")
    if not directed:
        # The entries for the two directions are one edge, or each path would be found many times.
        pair = np.minimum(row, column).astype(np.int64) * matrix.shape[0] + np.maximum(row, column)
        order = np.lexsort((weight, pair))
        cheapest = np.sort(order[np.unique(pair[order], return_index=True)[1]])
        row, column, weight = row[cheapest], column[cheapest], weight[cheapest]
    return matrix.shape[0], row, column, weight
