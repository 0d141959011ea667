"""kp_isochrone."""

import pytest

from tests.maps.town import grid_of_streets

BLOCK = """
    a > b - e
    ^   v
    d < c"""


def lengths(roads, origin, costs, **options):
    rows = roads.ask("ST_Length(streets)", "kp_isochrone", origin, costs, **options)
    return [pytest.approx(length) for (length,) in rows]


def test_streets_are_cut_where_the_cost_runs_out(town):
    roads = town(BLOCK)
    assert roads.ask("max_cost, ST_AsText(streets)", "kp_isochrone", "ab", [7, 2, 0, 2]) == [
        (0, "MULTILINESTRING EMPTY"),
        (2, "MULTILINESTRING((50 0,70 0))"),
        (7, "MULTILINESTRING((50 0,100 0),(100 0,100 -20),(100 0,120 0))"),
    ]
    assert lengths(roads, "ab", [38.0, float("inf")]) == [480, 500]


def test_an_edge_that_closes_a_cycle_is_driven_from_both_ends_and_counts_once(town):
    assert lengths(town(BLOCK), "ad", [16, 19, 20, 99], directed=False) == [330, 420, 450, 500]


def test_inbound_is_the_cost_to_the_point(town):
    ((streets,),) = town(BLOCK).ask("ST_AsText(streets)", "kp_isochrone", "ab", [7], inbound=True)
    assert streets == "MULTILINESTRING((0 0,50 0),(0 0,0 -20))"


def test_restrictions_are_obeyed_both_ways(town):
    roads = town(BLOCK, no_turns=["abc"])
    assert lengths(roads, "a", [20, 35]) == [200, 250]
    assert lengths(roads, "c", [20, 35], inbound=True) == [200, 250]


def test_no_cost_is_enough_for_a_forbidden_turn(town):
    assert lengths(town(BLOCK, no_turns=["abc", "abe"]), "a", [float("inf")]) == [100]


@pytest.mark.parametrize(("reverse_cost", "length"), [(-1, 110), (40, 120), (20, 130)])
@pytest.mark.parametrize("inbound", [False, True])
def test_a_loop_is_entered_from_both_of_its_ends(db, reverse_cost, length, inbound):
    db(f"""CREATE TABLE roads (id, source, target, cost, reverse_cost, geom) AS VALUES
           (1, 1, 2, 10, 10, 'LINESTRING(0 0,100 0)'::geometry),
           (2, 2, 2, 40, {reverse_cost}, 'LINESTRING(100 0,200 0,200 100,100 100,100 0)')""")
    sql = (
        "SELECT ST_Length(streets) FROM kp_isochrone('roads', 'POINT(0 0)', '{11}', inbound => %s)"
    )
    assert db.value(sql, inbound) == pytest.approx(length)


def test_on_an_island_it_stays_and_says_so(town):
    roads = town("""
        y - z
        a - b - c""")
    assert lengths(roads, "y", [99]) == [100]
    assert roads.db.notices == ["origin is on an island of roads that is cut off"]
    sql = "SELECT ST_Length(streets) FROM kp_snap('roads', ARRAY[%s::geometry]), kp_isochrone('roads', geom, '{99}')"
    assert roads.db.value(sql, roads.point("y")) == 200


@pytest.mark.parametrize(
    ("costs", "sqlstate"), [("{-1}", "22023"), ("{NaN}", "22023"), ("{1, NULL}", "22004")]
)
def test_bad_costs_are_refused(db, costs, sqlstate):
    with db.fails(sqlstate, "max_cost"):
        db("SELECT FROM kp_isochrone('roads', 'POINT(0 0)', %s)", costs)


def test_areas_are_valid_hold_their_streets_and_nest(db):
    grid_of_streets(db)
    db("SELECT setseed(0); UPDATE roads SET cost = random() * 3 - 0.5, geom = ST_Rotate(geom, 1)")
    rows = db("""
        SELECT GeometryType(area), ST_SRID(area), ST_IsValid(area), ST_Covers(area, streets),
               ST_Covers(area, lag(area, 1, area) OVER (ORDER BY max_cost))
        FROM kp_isochrone('roads', ST_Rotate(ST_Point(1030, 1000, 3067), 1),
                          '{1e-9, 0.01, 0.5, 1, 2, 2.001, 4, 8, 9, 99}')""")
    assert rows == [("POLYGON", 3067, True, True, True)] * 10


@pytest.mark.parametrize(
    ("change", "holes"),
    [
        ("SELECT", 0),
        ("UPDATE roads SET cost = 99, reverse_cost = 99 WHERE 1010 IN (source, target)", 1),
        ("UPDATE roads SET cost = -1, reverse_cost = -1 WHERE 1010 IN (source, target)", 1),
        ("DELETE FROM roads WHERE ST_DWithin(geom, ST_Point(1000, 1000, 3067), 250)", 1),
    ],
    ids=["blocks", "too dear", "closed", "a lake"],
)
def test_a_hole_is_left_for_what_is_out_of_reach(db, change, holes):
    grid_of_streets(db)
    db(change)
    assert db("""SELECT ST_NumInteriorRings(area), ST_Covers(area, ST_Point(1000, 1000, 3067)),
                        ST_Covers(area, ST_Point(250, 250, 3067)), ST_XMin(area) > -30
                 FROM kp_isochrone('roads', ST_Point(0, 0, 3067), '{35}')""") == [
        (holes, not holes, True, True)
    ]


def test_a_street_right_beside_one_within_reach_stays_outside(db):
    grid_of_streets(db)
    db("""INSERT INTO roads SELECT -id, -source - 1, -target - 1, 1, 1, ST_Translate(geom, 3, 3)
           FROM roads""")
    assert (
        db.value("""SELECT count(*) FROM kp_isochrone('roads', ST_Point(0, 0, 3067), '{12}')
                       JOIN roads ON id < 0 AND ST_Intersects(area, ST_StartPoint(geom))""")
        == 0
    )
