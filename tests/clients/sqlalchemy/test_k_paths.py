import kpaths.sqlalchemy as kp
from tests.clients.sqlalchemy.support import ROADS, assert_same_as_sql


def test_each_function_gives_the_rows_and_types_of_sql(db, session):
    calls = {
        "kp_ksp('roads', 1, 3, 2)": kp.kp_ksp(ROADS, 1, 3, 2, schema="public"),
        "kp_kspCost('roads', 1, 3, 9, loops => true)": kp.kp_kspCost(ROADS, 1, 3, k=9, loops=True),
        "kp_sidetracks('roads', 3)": kp.kp_sidetracks(ROADS, 3),
        "kp_alternatives('roads', 1, 2, max_stretch => 2)": kp.kp_alternatives(
            ROADS, 1, 2, max_stretch=2
        ),
    }
    assert_same_as_sql(db, calls)
