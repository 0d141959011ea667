import sqlalchemy as sa

import kpaths.sqlalchemy as kp
from tests.clients.sqlalchemy.support import ROADS, Road, assert_same_as_sql


def test_each_function_gives_the_rows_and_types_of_sql(db, session):
    matrix = kp.kp_dijkstraCostMatrix(ROADS, [1, 2, 3], directed=False)
    points = sa.select(Road.id, Road.cost.label("x"), Road.target.label("y"))
    calls = {
        "kp_TSP($$SELECT * FROM kp_dijkstraCostMatrix('roads', ARRAY[1, 2, 3], false)$$, 2, 1)": (
            kp.kp_TSP(sa.select(matrix), 2, end_id=1)
        ),
        "kp_TSPeuclidean('SELECT id, cost x, target y FROM roads')": kp.kp_TSPeuclidean(points),
    }
    assert_same_as_sql(db, calls)
