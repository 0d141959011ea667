import sqlalchemy as sa

import kpaths.sqlalchemy as kp
from tests.clients.sqlalchemy.support import ROADS, Road, assert_same_as_sql


def test_each_function_gives_the_rows_and_types_of_sql(db, session):
    pairs = sa.select(Road.source, Road.target).where(Road.id > 4)
    calls = {
        "kp_dijkstra('roads', 1, 3)": kp.kp_dijkstra(ROADS, 1, 3),
        "kp_dijkstra('roads', ARRAY[2, 3], 1, false)": kp.kp_dijkstra(
            Road, (2, 3), 1, directed=False
        ),
        "kp_dijkstraCost('roads', 'TABLE roads')": kp.kp_dijkstraCost("roads", combinations=pairs),
        "kp_dijkstraCostMatrix('roads', '{1,2}')": kp.kp_dijkstraCostMatrix(
            Road, sa.select(Road.source)
        ),
        "kp_dijkstraVia('roads', '{1,2,3}')": kp.kp_dijkstraVia(ROADS.subquery(), [1, 2, 3]),
        "kp_dijkstraNear('roads', 1, ARRAY[2, 3])": kp.kp_dijkstraNear(ROADS, 1, range(2, 4)),
        "kp_dijkstraNearCost('roads', ARRAY[1, 2], ARRAY[3], global => false)": (
            kp.kp_dijkstraNearCost(ROADS, [1, 2], [3], global_=False)
        ),
        "kp_drivingDistance('roads', 1, 5)": kp.kp_drivingDistance(sa.text("TABLE roads"), 1, 5),
    }
    assert_same_as_sql(db, calls)
