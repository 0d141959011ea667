import kpaths.sqlalchemy as kp
from tests.clients.sqlalchemy.support import ROADS, assert_same_as_sql


def test_each_function_gives_the_rows_and_types_of_sql(db, session):
    calls = {
        "kp_connectedComponents('roads')": kp.kp_connectedComponents(ROADS),
        "kp_strongComponents('roads')": kp.kp_strongComponents(ROADS, schema="public"),
        "kp_bridges('roads')": kp.kp_bridges(ROADS),
        "kp_articulationPoints('roads')": kp.kp_articulationPoints("roads"),
    }
    assert_same_as_sql(db, calls)
