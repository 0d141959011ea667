"""Each map function heeds a timeout and kpaths.max_memory."""

import pytest

from tests.maps.town import grid_of_streets

POINTS = (
    "ARRAY(SELECT ST_Point(n % 1999, n % 1997, 3067) FROM generate_series(1, 17 * {}, 17) AS n)"
)
GREEDY = [
    f"kp_snap('roads', {POINTS.format(100_000)})",
    f"kp_directions('roads', {POINTS.format(100_000)})",
    f"kp_matrix('roads', {POINTS.format(5000)})",
    f"kp_trip('roads', {POINTS.format(5000)})",
    "kp_isochrone('roads', ST_Point(0, 0, 3067), ARRAY(SELECT generate_series(40, 9999)))",
]


@pytest.mark.parametrize("call", GREEDY, ids=lambda call: call.partition("(")[0])
@pytest.mark.parametrize(
    ("setting", "sqlstate"),
    [("statement_timeout = 200", "57014"), ("kpaths.max_memory = '2MB'", "54000")],
)
def test_a_greedy_call_is_ended(db, call, setting, sqlstate):
    grid_of_streets(db)
    db(f"CREATE INDEX ON roads USING gist (geom); SET {setting}")
    with db.fails(sqlstate):
        db(f"SELECT count(*) FROM {call}")
    db("RESET statement_timeout")
    assert (
        db.value(
            "SELECT agg_cost FROM kp_route('roads', ST_Point(0, 0, 3067), ST_Point(0, 200, 3067))"
        )
        == 2
    )
