"""The PostGIS queries are written as plain SQL, and given their schemas when they are loaded."""

import runpy

import pytest

from tests.graphs import PROJECT

# The server's package can be imported only by a server, but this module needs none of it.
qualify = runpy.run_path(PROJECT / "plpython/kpaths_server/postgis/qualify.py")["qualify"]


@pytest.mark.parametrize(
    ("plain", "qualified"),
    [
        ("SELECT *, t.*, count(*) FROM t", "SELECT *, t.*, pg_catalog.count(*) FROM t"),
        ("ST_X(:point::geometry)::int8", "gis.ST_X($1::gis.geometry)::pg_catalog.int8"),
        ("a <-> b < -1", "a OPERATOR(gis.<->) b OPERATOR(pg_catalog.<) -1"),
        ("COALESCE(-a, 'x = f(y)') -- a + b", "COALESCE(OPERATOR(pg_catalog.-) a, 'x = f(y)')"),
        ("FROM pg_type AS t (a), spatial_ref_sys", "FROM pg_catalog.pg_type AS t (a), gis.spatial_ref_sys"),
        ("kpaths_internal.whole(a)", "kpaths_internal.whole(a)"),
    ],
)  # fmt: skip
def test_each_name_gets_its_schema(plain, qualified):
    assert qualify(plain, "gis", {"point": "$1"}).replace(" ", "") == qualified.replace(" ", "")


@pytest.mark.parametrize(
    "plain",
    [
        "1 + 2 * 3",
        "1 < 2 + 3",
        "1 + CASE WHEN true THEN 1 END * 2",
        "1 + COALESCE(2, 3) * 4",
        "1 IN (1, 2)",
        "1 BETWEEN 0 AND 2",
        "1 IS DISTINCT FROM 2",
        "CASE 1 WHEN 1 THEN 2 END",
        "NULLIF(1, 2)",
        "a JOIN b USING (id)",
    ],
)
def test_what_would_change_its_meaning_is_refused(plain):
    with pytest.raises(ValueError, match=r"brackets|search_path"):
        qualify(f"SELECT {plain}", "gis", {})


def test_what_is_accepted_keeps_its_meaning(db):
    plain = """SELECT 2 * 3 + 4 - 1 < 10, 1 + (2 * 3), 8 / 2 / 2, 2 ^ 3 * 2, 1e-3 * -2,
                      CASE WHEN 1 < 2 AND 2 * 2 = 4 THEN 1 - 2 ELSE 3 END + 1, 1 = ANY (ARRAY[1])"""
    assert db(qualify(plain, "gis", {})) == db(plain)
