import kpaths.sqlalchemy as kp
from tests.clients.sqlalchemy.support import ROADS, assert_same_as_sql

POINTS = "SELECT id AS pid, id AS edge_id, 0.25 AS fraction FROM roads"


def test_each_function_gives_the_rows_and_types_of_sql(db, session):
    both = f"'roads', '{POINTS}'"
    calls = {
        f"kp_withPoints({both}, -1, 3, details => true)": kp.kp_withPoints(
            ROADS, POINTS, -1, 3, details=True
        ),
        f"kp_withPointsCost({both}, ARRAY[-1, -2], 3, 'l')": kp.kp_withPointsCost(
            ROADS, POINTS, [-1, -2], 3, driving_side="l"
        ),
        f"kp_withPointsCostMatrix({both}, ARRAY[-1, 3], false)": kp.kp_withPointsCostMatrix(
            ROADS, POINTS, [-1, 3], directed=False
        ),
        f"kp_withPointsVia({both}, ARRAY[-1, -2, 3])": kp.kp_withPointsVia(
            ROADS, POINTS, [-1, -2, 3], driving_side=None
        ),
        f"kp_withPointsKSP({both}, -1, 3, 2)": kp.kp_withPointsKSP(ROADS, POINTS, -1, 3, 2),
        f"kp_withPointsDD({both}, -1, 99, 'b')": kp.kp_withPointsDD(
            ROADS, POINTS, -1, 99, driving_side="b"
        ),
    }
    assert_same_as_sql(db, calls)
