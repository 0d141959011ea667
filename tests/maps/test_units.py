"""An SRID's units are those that PostGIS takes it to have, however its row defines them."""

from math import pi

import pytest
from pytest import approx

from kpaths.network.reference_systems import system_of_proj, system_of_wkt

OWN = 912345
WKT2 = """geodcrs["x", DATUM["WGS 84", ELLIPSOID["WGS ""84"" [a]", 6378137, 298.257223563]],
    CS[ellipsoidal, 2], AXIS["lon", east], AXIS["lat", north], ANGLEUNIT["grad", 0.015707963267949]]"""
# The values of auth_name, auth_srid, srtext and proj4text, with `s` as another row.
DEFINITIONS = {
    "authority": (4326, "s.auth_name, s.auth_srid, NULL, NULL"),
    "authority of grads": (4807, "s.auth_name, s.auth_srid, NULL, '+proj=longlat'"),
    "authority before the texts": (4326, "'EPSG', 4326, NULL, '+proj=utm +zone=31'"),
    "authority that only PROJ knows": (4326, "'EPSG', 9755, NULL, NULL"),
    "unknown authority": (4326, "'ours', 3857, s.srtext, NULL"),
    "srtext": (4326, "NULL, NULL, s.srtext, NULL"),
    "srtext of grads": (4807, "NULL, NULL, s.srtext, s.proj4text"),
    "srtext before proj4text": (32631, "NULL, NULL, s.srtext, '+proj=longlat'"),
    "srtext of version 2": (4326, f"NULL, NULL, '{WKT2}', NULL"),
    "proj4text": (4326, "NULL, NULL, '', '+proj=latlong +datum=WGS84'"),
    "proj4text after a bad srtext": (4326, "NULL, NULL, 'unknown', s.proj4text"),
}


@pytest.fixture
def corner(db):
    """A street 56 m east of (3 60), and one 78 m north of it, which is nearer in degrees."""
    db("""CREATE TABLE corner (id, source, target, cost, reverse_cost, geom) AS VALUES
          (1, 1, 2, 1, 1, 'SRID=4326;LINESTRING(3.001 59.999, 3.001 60.0007)'::geometry),
          (2, 2, 3, 1, 1, 'SRID=4326;LINESTRING(3.001 60.0007, 2.999 60.0007)')""")
    yield
    db("DELETE FROM spatial_ref_sys WHERE srid = %s", OWN)


def check_metres(db, srid):
    edges = f"SELECT id, source, target, cost, reverse_cost, ST_Transform(geom, {srid}) AS geom FROM corner"
    found = db("SELECT edge_id, distance FROM kp_snap(%s, ARRAY[ST_Point(3, 60, 4326)])", edges)
    assert found == [(1, approx(55.8, abs=0.1))]
    assert db("SELECT length FROM kp_topology(%s)", edges) == [
        (approx(189.4, abs=0.2),),
        (approx(111.6, abs=0.2),),
    ]


@pytest.mark.parametrize("srid", [4326, 4258, 4807, 4979, 3823, 32631])
def test_distances_are_metres_in_the_usual_systems(db, corner, srid):
    check_metres(db, srid)


@pytest.mark.parametrize("name", DEFINITIONS)
def test_distances_are_metres_however_a_system_is_defined(db, corner, name):
    model, values = DEFINITIONS[name]
    db = db.another()  # PostGIS remembers an SRID's definition until the connection ends.
    db(f"""SET search_path = own, public;
           INSERT INTO spatial_ref_sys SELECT {OWN}, {values} FROM spatial_ref_sys AS s WHERE srid = {model}""")
    check_metres(db, OWN)


def test_a_latitude_may_be_up_to_100_grads(db):
    edges = """SELECT 1 AS id, 1 AS source, 2 AS target, 1 AS cost,
               'SRID=4807;LINESTRING(390 95, 390 96)'::geometry AS geom"""
    assert db("SELECT FROM kp_snap(%s, ARRAY[ST_Point(390, 95, 4807)])", edges)
    assert db("SELECT FROM kp_topology(%s)", edges)
    with db.fails("22023", "off the map"):
        db("SELECT FROM kp_snap(%s, ARRAY[ST_Point(390, 101, 4807)])", edges)


@pytest.mark.parametrize(("srid", "type"), [(104905, "geometry"), (4807, "geography")])
def test_the_ellipsoid_and_a_geographys_degrees_are_postgiss(db, srid, type):
    line = f"'SRID={srid};LINESTRING(5 40, 5.01 40.01)'::{type}"
    length = db.value("SELECT length FROM kp_topology(%s)", f"SELECT 1 AS id, {line} AS geom")
    assert length == approx(db.value(f"SELECT ST_Length({line}::geography)"))


def test_heights_in_feet_count_as_feet(db):
    edges = """SELECT 1 AS id, 1 AS source, 2 AS target, 1 AS cost,
               'SRID=7406;LINESTRING(-100 40 0, -100 41 0)'::geometry AS geom"""
    sql = "SELECT distance FROM kp_snap(%s, ARRAY[ST_PointZ(-100, 40, 100, 7406)])"
    assert db.value(sql, edges) == approx(30.48, abs=0.001)


@pytest.mark.parametrize(("srid", "metre"), [(32618, 1), (2263, 3.28)])
def test_a_turn_is_judged_over_the_same_length_in_feet_as_in_metres(db, srid, metre):
    lines = ["0 -100, 0 0", "0 0, 0 4, 100 4", "0 0, -100 0"]
    db("CREATE TABLE roads (id int, source int, target int, cost int, geom geometry)")
    for id, line in enumerate(lines, 1):
        row = id, min(id, 2), id + 1, f"SRID={srid};LINESTRING({line})", metre, metre
        db("INSERT INTO roads VALUES (%s, %s, %s, 1, ST_Scale(%s::geometry, %s, %s))", *row)
    stops = f"ARRAY[ST_Point(0, -90, {srid}), ST_Point(90 * {metre}, 4 * {metre}, {srid})]"
    assert ("right",) in db(f"SELECT maneuver FROM kp_directions('roads', {stops})")


def test_the_two_texts_of_every_system_that_postgis_ships_agree(db):
    rows = db("SELECT srid, srtext, proj4text FROM spatial_ref_sys WHERE srtext <> ''")
    assert len(rows) > 5000
    for srid, wkt, proj in rows:
        system, other = system_of_wkt(wkt), system_of_proj(proj or "")
        assert system, srid
        assert system.units.angle in (pi / 180, pi / 200), srid
        if other:
            assert system.is_geographic == other.is_geographic, srid
            assert system.units.length == approx(other.units.length, rel=1e-5), srid


@pytest.mark.parametrize("text", ["", "]", "GEOGCS[", 'GEOGCS["x"]', 'PROJCS["x",UNIT["m",0]]', "A[" * 5000 + "]" * 5000], ids=lambda text: text[:24])  # fmt: skip
def test_what_is_no_definition_is_passed_over(text):
    assert system_of_wkt(text) is system_of_proj(text) is None
