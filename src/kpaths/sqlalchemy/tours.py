"""The travelling salesman."""

from typing import Any, Unpack

from kpaths.sqlalchemy.call import InSchema, Rows, call


def kp_TSP(matrix: Any, start_id: Any = 0, end_id: Any = 0, **options: Unpack[InSchema]) -> Rows:
    """A cheap round trip through all nodes of a cost matrix."""
    return call("TSP", options, matrix=matrix, start_id=start_id, end_id=end_id)


def kp_TSPeuclidean(
    coordinates: Any, start_id: Any = 0, end_id: Any = 0, **options: Unpack[InSchema]
) -> Rows:
    """A short round trip through points in the plane."""
    return call("TSPeuclidean", options, coordinates=coordinates, start_id=start_id, end_id=end_id)
