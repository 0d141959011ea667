import kpaths.sqlalchemy as kp
from tests.clients.sqlalchemy.support import Road, assert_same_as_sql

POINT = "SRID=3067;POINT(20 1)"


def test_each_function_gives_the_rows_and_types_of_sql(db, session):
    calls = {
        "kp_topology('roads')": kp.kp_topology(Road),
        "kp_topology('roads', 1.5, 'ends')": kp.kp_topology(Road, 1.5, split="ends"),
        "kp_extractVertices('roads')": kp.kp_extractVertices(Road),
        f"kp_findCloseEdges('roads', '{POINT}'::geometry, 2)": kp.kp_findCloseEdges(Road, POINT, 2),
        f"kp_findCloseEdges('roads', ARRAY['{POINT}'::geometry], 20, 3)": kp.kp_findCloseEdges(
            Road, points=[POINT], tolerance=20, cap=3
        ),
    }
    assert_same_as_sql(db, calls)
