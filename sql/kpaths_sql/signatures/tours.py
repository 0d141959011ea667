"""The travelling salesman."""

from kpaths_sql.vocabulary import Function, fields

ENDS = "start_id bigint 0, end_id bigint 0"
TOUR = fields("seq integer, node bigint, cost float8, agg_cost float8")

FUNCTIONS = (
    Function(
        "TSP",
        "tsp",
        (fields(f"matrix_sql text, {ENDS}"),),
        TOUR,
        "a cheap round trip through all nodes of a cost matrix",
    ),
    Function(
        "TSPeuclidean",
        "tsp_euclidean",
        (fields(f"coordinates_sql text, {ENDS}"),),
        TOUR,
        "a short round trip through points in the plane",
    ),
)
