"""From plain lines to a network, and the vertices and edges in its geometry."""

from typing import Any, Literal, Unpack

from kpaths.sqlalchemy.call import InSchema, Rows, call


class _Topology(InSchema, total=False):
    split: Literal["ends", "vertices", "crossings"]


class _Inspection(InSchema, total=False):
    dryrun: bool


class _Close(_Inspection, total=False):
    points: Any
    cap: int


def kp_topology(lines: Any, tolerance: Any = 0, **options: Unpack[_Topology]) -> Rows:
    """Plain lines as edges that meet at vertices."""
    return call("topology", options, lines=lines, tolerance=tolerance)


def kp_extractVertices(edges: Any, **options: Unpack[_Inspection]) -> Rows:
    """The vertices at the ends of edges."""
    return call("extractVertices", options, edges=edges)


def kp_findCloseEdges(
    edges: Any, point: Any = None, tolerance: Any = None, **options: Unpack[_Close]
) -> Rows:
    """The edges that are nearest to a point, or to each of `points`."""
    if tolerance is None:
        raise TypeError("kp_findCloseEdges lacks its tolerance")
    return call("findCloseEdges", options, edges=edges, point=point, tolerance=tolerance)
