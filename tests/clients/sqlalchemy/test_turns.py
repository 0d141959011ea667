import kpaths.sqlalchemy as kp
from tests.clients.sqlalchemy.support import ROADS, assert_same_as_sql
from tests.clients.sqlalchemy.test_points import POINTS

TURNS = "SELECT ARRAY[1, 2] AS path, 0.5 AS cost"


def test_each_function_gives_the_rows_and_types_of_sql(db, session):
    both, queries = f"'roads', '{TURNS}'", (ROADS, TURNS, POINTS)
    calls = {
        f"kp_trsp({both}, 1, ARRAY[2, 3])": kp.kp_trsp(ROADS, TURNS, 1, [2, 3]),
        f"kp_trspVia({both}, ARRAY[1, 2, 3], strict => true)": kp.kp_trspVia(
            ROADS, TURNS, [1, 2, 3], strict=True
        ),
        f"kp_trsp_withPoints({both}, '{POINTS}', -1, 3, 'b')": kp.kp_trsp_withPoints(
            *queries, -1, 3, driving_side="b"
        ),
        f"kp_trspVia_withPoints({both}, '{POINTS}', ARRAY[1, -1, 3])": kp.kp_trspVia_withPoints(
            *queries, [1, -1, 3]
        ),
    }
    assert_same_as_sql(db, calls)
