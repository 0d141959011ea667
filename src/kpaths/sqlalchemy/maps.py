"""Routing from coordinates."""

from typing import Any, Unpack

from kpaths.sqlalchemy.call import Directed, Rows, call
from kpaths_sql.vocabulary import DIRECTED, Function, fields

# Declared by hand, in kpaths_postgis/route.sql.
_ROUTE = Function(
    "route",
    "route",
    (fields(f"edges regclass, origin geometry, destination geometry, k integer 1, {DIRECTED}"),),
    fields("path_id integer, agg_cost float8, edges bigint[], geom geometry"),
    "routes between two points",
)


def kp_route(
    edges: Any, origin: Any, destination: Any, k: Any = 1, **options: Unpack[Directed]
) -> Rows:
    """Routes between two points, as lines. `edges` is a table, an ORM class or a name."""
    return call(_ROUTE, options, edges=edges, origin=origin, destination=destination, k=k)
