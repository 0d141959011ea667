"""Why there is no route: components, and what holds them together."""

from typing import Any, Unpack

from kpaths.sqlalchemy.call import InSchema, Rows, call


def kp_connectedComponents(edges: Any, **options: Unpack[InSchema]) -> Rows:
    """The sets of vertices that edges join, whichever way they lead."""
    return call("connectedComponents", options, edges=edges)


def kp_strongComponents(edges: Any, **options: Unpack[InSchema]) -> Rows:
    """The sets of vertices that can all reach one another."""
    return call("strongComponents", options, edges=edges)


def kp_bridges(edges: Any, **options: Unpack[InSchema]) -> Rows:
    """The edges without which a component falls apart."""
    return call("bridges", options, edges=edges)


def kp_articulationPoints(edges: Any, **options: Unpack[InSchema]) -> Rows:
    """The vertices without which a component falls apart."""
    return call("articulationPoints", options, edges=edges)
