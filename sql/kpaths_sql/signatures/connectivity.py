"""Why there is no route: components, and what holds them together."""

from kpaths_sql.vocabulary import Function, fields

EDGES = (fields("edges_sql text"),)
MEMBERS = fields("seq bigint, component bigint, node bigint")

FUNCTIONS = (
    Function(
        "connectedComponents",
        "connected_components",
        EDGES,
        MEMBERS,
        "the sets of vertices that edges join, whichever way they lead",
    ),
    Function(
        "strongComponents",
        "strong_components",
        EDGES,
        MEMBERS,
        "the sets of vertices that can all reach one another",
    ),
    Function(
        "bridges",
        "bridges",
        EDGES,
        fields("edge bigint"),
        "the edges without which a component falls apart",
    ),
    Function(
        "articulationPoints",
        "articulation_points",
        EDGES,
        fields("node bigint"),
        "the vertices without which a component falls apart",
    ),
)
