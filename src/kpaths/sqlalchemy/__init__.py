"""The SQL functions as typed, table-valued SQLAlchemy expressions that join like tables.

`edges` is SQL text, a `select()`, or a table or ORM class, whose index is then used. A vertex
argument is an id, a list of ids, a column, or a `select()` of ids. Where SQL takes
`combinations_sql`, pass `combinations=` instead of `start` and `end`. `schema` is the extension's
schema, where that is not on the search path.
"""

from typing import Any

from sqlalchemy.sql.selectable import TableValuedAlias

from kpaths.kernels.k_paths.alternatives import MAX_OVERLAP, MAX_STRETCH
from kpaths.sqlalchemy.call import call

__all__ = [
    "kp_alternatives",
    "kp_dijkstra",
    "kp_dijkstraCost",
    "kp_dijkstraCostMatrix",
    "kp_dijkstraNear",
    "kp_dijkstraNearCost",
    "kp_dijkstraVia",
    "kp_drivingDistance",
    "kp_ksp",
    "kp_kspCost",
    "kp_route",
    "kp_sidetracks",
]


def _between(
    name: str,
    schema: str | None,
    edges: Any,
    start: Any,
    end: Any,
    combinations: Any,
    **options: Any,
) -> TableValuedAlias:
    if options.get("k", 0) is None or (combinations is None and start is None and end is None):
        raise TypeError(f"kp_{name} lacks its k, or its start and end")
    if combinations is None:
        return call(name, schema, edges_sql=edges, start_vid=start, end_vid=end, **options)
    if start is not None or end is not None:
        raise TypeError(f"kp_{name} takes either start and end, or combinations")
    return call(name, schema, edges_sql=edges, combinations_sql=combinations, **options)


def kp_dijkstra(
    edges: Any,
    start: Any = None,
    end: Any = None,
    *,
    combinations: Any = None,
    directed: bool = True,
    schema: str | None = None,
) -> TableValuedAlias:
    """Shortest paths."""
    return _between("dijkstra", schema, edges, start, end, combinations, directed=directed)


def kp_dijkstraCost(
    edges: Any,
    start: Any = None,
    end: Any = None,
    *,
    combinations: Any = None,
    directed: bool = True,
    schema: str | None = None,
) -> TableValuedAlias:
    """The costs of shortest paths."""
    return _between("dijkstraCost", schema, edges, start, end, combinations, directed=directed)


def kp_dijkstraCostMatrix(
    edges: Any, vertices: Any, *, directed: bool = True, schema: str | None = None
) -> TableValuedAlias:
    """The costs between all of the vertices."""
    return call("dijkstraCostMatrix", schema, edges_sql=edges, vids=vertices, directed=directed)


def kp_dijkstraVia(
    edges: Any,
    vertices: Any,
    *,
    directed: bool = True,
    strict: bool = False,
    u_turn_on_edge: bool = True,
    schema: str | None = None,
) -> TableValuedAlias:
    """A route through the vertices in order."""
    return call(
        "dijkstraVia",
        schema,
        edges_sql=edges,
        via_vids=vertices,
        directed=directed,
        strict=strict,
        u_turn_on_edge=u_turn_on_edge,
    )


def kp_dijkstraNear(
    edges: Any,
    start: Any = None,
    end: Any = None,
    *,
    combinations: Any = None,
    directed: bool = True,
    cap: int = 1,
    global_: bool = True,
    schema: str | None = None,
) -> TableValuedAlias:
    """Paths to or from the nearest vertices."""
    return _between(
        "dijkstraNear",
        schema,
        edges,
        start,
        end,
        combinations,
        directed=directed,
        cap=cap,
        **{"global": global_},
    )


def kp_dijkstraNearCost(
    edges: Any,
    start: Any = None,
    end: Any = None,
    *,
    combinations: Any = None,
    directed: bool = True,
    cap: int = 1,
    global_: bool = True,
    schema: str | None = None,
) -> TableValuedAlias:
    """The costs to or from the nearest vertices."""
    return _between(
        "dijkstraNearCost",
        schema,
        edges,
        start,
        end,
        combinations,
        directed=directed,
        cap=cap,
        **{"global": global_},
    )


def kp_drivingDistance(
    edges: Any,
    root: Any,
    distance: Any,
    *,
    directed: bool = True,
    equicost: bool = False,
    schema: str | None = None,
) -> TableValuedAlias:
    """The vertices within a distance of one root or of several."""
    return call(
        "drivingDistance",
        schema,
        edges_sql=edges,
        root_vid=root,
        distance=distance,
        directed=directed,
        equicost=equicost,
    )


def kp_ksp(
    edges: Any,
    start: Any = None,
    end: Any = None,
    k: Any = None,
    *,
    combinations: Any = None,
    directed: bool = True,
    heap_paths: bool = False,
    loops: bool = False,
    schema: str | None = None,
) -> TableValuedAlias:
    """The k shortest paths."""
    return _between(
        "ksp",
        schema,
        edges,
        start,
        end,
        combinations,
        k=k,
        directed=directed,
        heap_paths=heap_paths,
        loops=loops,
    )


def kp_kspCost(
    edges: Any,
    start: Any = None,
    end: Any = None,
    k: Any = None,
    *,
    combinations: Any = None,
    directed: bool = True,
    loops: bool = False,
    schema: str | None = None,
) -> TableValuedAlias:
    """The costs of the k shortest paths."""
    return _between(
        "kspCost", schema, edges, start, end, combinations, k=k, directed=directed, loops=loops
    )


def kp_sidetracks(
    edges: Any, end: Any, *, directed: bool = True, schema: str | None = None
) -> TableValuedAlias:
    """What each arc outside the shortest-path tree to `end` loses."""
    return call("sidetracks", schema, edges_sql=edges, end_vid=end, directed=directed)


def kp_alternatives(
    edges: Any,
    start: Any,
    end: Any,
    k: Any = 3,
    *,
    directed: bool = True,
    max_stretch: float = MAX_STRETCH,
    max_overlap: float = MAX_OVERLAP,
    schema: str | None = None,
) -> TableValuedAlias:
    """Routes that really differ."""
    return call(
        "alternatives",
        schema,
        edges_sql=edges,
        start_vid=start,
        end_vid=end,
        k=k,
        directed=directed,
        max_stretch=max_stretch,
        max_overlap=max_overlap,
    )


def kp_route(
    edges: Any,
    origin: Any,
    destination: Any,
    k: Any = 1,
    *,
    directed: bool = True,
    schema: str | None = None,
) -> TableValuedAlias:
    """Routes between two points, as lines. `edges` is a table, an ORM class or a name."""
    return call(
        "route", schema, edges=edges, origin=origin, destination=destination, k=k, directed=directed
    )
