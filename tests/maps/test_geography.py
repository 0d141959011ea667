"""A geography's segments are arcs of great circles. PostGIS is the oracle."""

import random

import pytest
from pytest import approx

ARCS = {
    "north": "-20 62, -8 63",
    "south": "100 -50, 140 -45",
    "over the equator": "-30 -20, 10 25",
    "over the 180th meridian": "176 51, -175 53",
    "past the pole": "10 88, 170 88.5",
    "over the pole": "30 -89, -150 -89",
    "short, over the 180th meridian": "179.999 -16.8, -179.998 -16.801",
}
each_arc = pytest.mark.parametrize("arc", ARCS.values(), ids=ARCS)


def sea(db, *lines):
    """A chain of two-way edges that each cost 100."""
    db("""CREATE TABLE sea (id int, source int, target int, cost int, reverse_cost int, geom geography);
          CREATE INDEX ON sea USING gist (geom)""")
    for id, line in enumerate(lines, 1):
        text = line if "STRING" in line else f"LINESTRING({line})"
        db("INSERT INTO sea VALUES (%s, %s, %s, 100, 100, %s)", id, id, id + 1, text)


def point(place):
    return f"'SRID=4326;POINT({place})'::geometry"


def along(db, share):
    """A point that PostGIS puts on the first edge, and its true share of that edge's length."""
    ((place, share),) = db(
        """SELECT ST_X(place) || ' ' || ST_Y(place),
                  ST_Distance(ST_StartPoint(line)::geography, place::geography) / ST_Length(geom)
           FROM sea, LATERAL (SELECT ST_Segmentize(geom, ST_Length(geom) / 500)::geometry AS line) AS s,
                ST_PointN(line, (ST_NPoints(line) * %s)::int) AS place WHERE id = 1""",
        share,
    )
    return point(place), share


def strays(db, geometry):
    """How far, in metres, the line that a map draws gets from the edges."""
    return db.value(f"""
        SELECT max((SELECT min(ST_Distance(sea.geom, drawn.geom::geography)) FROM sea))
        FROM ST_DumpSegments(({geometry})) AS segment, LATERAL (SELECT ST_Centroid(segment.geom) AS geom) AS drawn
        WHERE ST_Length(segment.geom) < 180""")


@each_arc
def test_a_point_on_an_arc_snaps_where_it_is(db, arc):
    sea(db, arc)
    place, share = along(db, 0.3)
    assert db(f"""SELECT fraction, distance, ST_Distance(geom::geography, {place}::geography)
                  FROM kp_snap('sea', ARRAY[{place}], 0.01)""") == [
        (approx(share, abs=1e-5), approx(0, abs=0.01), approx(0, abs=0.01))
    ]


def test_the_side_is_that_of_the_arc_and_not_of_the_straight_line(db):
    sea(db, "-10 60, 10 60")
    points = ", ".join(map(point, ["0 60.2", "0 60.5"]))
    assert db(f"SELECT side FROM kp_snap('sea', ARRAY[{points}])") == [("r",), ("l",)]
    again = f"ARRAY(SELECT geom FROM kp_snap('sea', ARRAY[{points}]))"
    assert db(f"SELECT side FROM kp_snap('sea', {again})") == [("b",), ("b",)]


def test_a_geometrys_segments_stay_straight(db):
    sea(db, "-10 60, 10 60")
    edges = "SELECT id, source, target, cost, geom::geometry FROM sea"
    assert db(f"SELECT side FROM kp_snap(%s, ARRAY[{point('0 60')}])", edges) == [("b",)]


@pytest.mark.parametrize(
    ("x", "y", "width", "height"),
    [(20, 60, 10, 5), (180, -30, 4, 4), (0, 89.5, 180, 0.5), (0, 89.9995, 180, 0.0005), (0, 0, 170, 80)],
)  # fmt: skip
def test_the_nearest_place_is_the_one_that_postgis_finds(db, x, y, width, height):
    rng = random.Random(x + y)

    def place():
        east = (x + rng.uniform(-width, width) + 180) % 360 - 180
        return f"{east} {y + rng.uniform(-height, height)}"

    sea(db, *[f"{place()}, {place()}, {place()}" for _ in range(20)])
    points = f"ARRAY[{', '.join(point(place()) for _ in range(60))}]::geometry[]"
    rows = db(f"""
        SELECT distance, (SELECT min(ST_Distance(geom, ({points})[pid]::geography)) FROM sea),
               ST_Distance(snap.geom::geography, ({points})[pid]::geography),
               ST_Distance(snap.geom::geography, sea.geom)
        FROM kp_snap('sea', {points}) AS snap JOIN sea ON id = edge_id""")
    assert len(rows) == 60
    for distance, least, to_foot, off_the_edge in rows:
        assert distance == approx(least, rel=2e-3, abs=0.1) == to_foot
        assert off_the_edge < 0.1


def test_a_point_on_the_other_side_of_the_world_snaps(db):
    sea(db, "0 0, 10 0")
    sql = f"SELECT fraction, distance FROM kp_snap('sea', ARRAY[{point('-176 0')}])"
    assert db(sql) == [(1, approx(174 * 111_319.5))]


@each_arc
def test_a_route_follows_the_arc(db, arc):
    sea(db, arc)
    (start, first), (end, last) = along(db, 0.8), along(db, 0.1)
    route = f"kp_route('sea', {start}, {end})"
    assert db(f"""SELECT agg_cost, ST_Length(route.geom::geography) / ST_Length(sea.geom),
                         ST_Distance(ST_EndPoint(route.geom)::geography, {end}::geography)
                  FROM {route} AS route, sea""") == [
        (approx(100 * (first - last), abs=1e-3), approx(first - last, abs=1e-5), approx(0, abs=0.01))
    ]  # fmt: skip
    assert (strays(db, f"SELECT geom FROM {route}") or 0) <= 1.1
    assert db(f"""SELECT sum(distance) / min(ST_Length(sea.geom))
                  FROM kp_directions('sea', ARRAY[{start}, {end}]), sea""") == [
        (approx(first - last, abs=1e-5),)
    ]


def test_short_segments_get_no_more_points(db):
    sea(db, "24 60, 24.03 60, 24.03 60.1")
    sql = f"SELECT ST_AsText(geom) FROM kp_route('sea', {point('24 60')}, {point('24.03 60.1')})"
    assert db.value(sql) == "LINESTRING(24 60,24.03 60,24.03 60.1)"


@each_arc
def test_an_isochrone_follows_the_arc_and_stays_on_the_map(db, arc):
    sea(db, arc)
    origin, _ = along(db, 0.45)
    db(f"CREATE TABLE reach AS SELECT * FROM kp_isochrone('sea', {origin}, '{{2, 40}}')")
    assert db("""SELECT ST_Length(streets::geography) / ST_Length(geom), ST_IsValid(area),
                        ST_Covers(area, streets), ST_Covers(ST_MakeEnvelope(-180, -90, 180, 90, 4326), area),
                        ST_Covers(area, lag(area, 1, area) OVER (ORDER BY max_cost))
                 FROM reach, sea""") == [
        (approx(share, abs=1e-5), True, True, True, True) for share in (0.04, 0.8)
    ]
    assert strays(db, "SELECT streets FROM reach WHERE max_cost = 40") <= 1.1


def test_an_area_is_the_same_on_the_180th_meridian_as_elsewhere(db):
    def reach(centre):
        db(f"""DROP TABLE IF EXISTS town; CREATE TABLE town AS
               SELECT row_number() OVER () AS id, 100 * x + y AS source, 100 * (x + dx) + y + dy AS target,
                      1 AS cost, 1 AS reverse_cost, ST_MakeLine(
                          ST_Point({centre} + (x + 0.5) / 512, 50 + y / 512.0),
                          ST_Point({centre} + (x + dx + 0.5) / 512, 50 + (y + dy) / 512.0))::geography AS geom
               FROM generate_series(-8, 8) AS x, generate_series(-8, 8) AS y,
                    (VALUES (0, 1), (1, 0)) AS step (dx, dy)""")
        return db(f"""SELECT ST_Length(streets::geography), ST_Area(area), ST_NumGeometries(area)
                      FROM kp_isochrone('town', {point(f"{centre} 50")}, '{{4.2}}')""")[0]

    length, area, parts = reach(20)
    assert (parts, reach(180)) == (1, (approx(length), approx(area, rel=0.01), 2))


def test_an_isochrone_may_start_at_a_pole(db):
    sea(db, "0 89.9, 0 90", "0 90, 120 89.9")
    assert db(f"""SELECT ST_Length(streets::geography), ST_IsValid(area), ST_Covers(area, streets)
                  FROM kp_isochrone('sea', {point("77 90")}, '{{50}}')""") == [
        (approx(11_169.4, abs=0.1), True, True)
    ]


def test_headings_and_turns_hold_across_the_180th_meridian(db):
    sea(db, "179.99 0, -179.99995 0", "-179.99995 0, -179.99995 0.01", "-179.99995 0.01, 179.99 0")
    db("INSERT INTO sea VALUES (4, 2, 9, 100, 100, 'LINESTRING(-179.99995 0, -179.99 0)')")
    db("UPDATE sea SET target = 1 WHERE id = 3")
    stops = f"{point('179.999 0')}, {point('-179.99995 0.005')}"
    assert db(f"SELECT maneuver FROM kp_directions('sea', ARRAY[{stops}])") == [
        ("depart",),
        ("left",),
        ("arrive",),
    ]
    for heading, edges in (90, [1, 2]), (270, [1, 3, 2]):
        db("UPDATE sea SET cost = 1, reverse_cost = 1 WHERE id = 3")
        sql = f"SELECT edges FROM kp_route('sea', {stops}, heading => {heading}, restrictions_sql => %s)"
        assert db.value(sql, "SELECT ARRAY[4, 4] AS path, 1 AS cost") == edges


def test_parts_join_at_the_180th_meridian(db):
    sea(db, "MULTILINESTRING((179 0, 180 0), (-180 0, -177 0))")
    sql = f"SELECT fraction, ST_X(geom) FROM kp_snap('sea', ARRAY[{point('-178 0.001')}])"
    assert db(sql) == [(approx(0.75), approx(-178))]


def test_close_edges_are_found_along_the_arc(db):
    sea(db, ARCS["north"])
    place, _ = along(db, 0.5)
    assert db(f"SELECT edge_id FROM kp_findCloseEdges('sea', {place}, 1e-5)") == [(1,)]
