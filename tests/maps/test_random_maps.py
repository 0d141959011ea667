"""Untidy maps: loops, parallel edges, lines of no length, and many lines drawn backwards."""

import random
from itertools import pairwise, product
from math import inf

import pytest


def load(db, rng):
    """A ring with chords. `tidy` has the lines as they should be, and an open edge costs its length."""
    corners = [f"{rng.randrange(8) * 10} {rng.randrange(8) * 10 + n}" for n in range(7)]
    ends = [*pairwise([*range(7), 0]), *(rng.choices(range(7), k=2) for _ in range(5))]
    db("TRUNCATE tidy, roads, turns")
    for id, (a, b) in enumerate(ends):
        bend = f"{rng.uniform(0, 80)} {rng.uniform(0, 80)}," * (id > 6 or rng.random() < 0.5)
        bend *= rng.random() < 0.9
        signs = (1, rng.choice([1, -1])) if id < 7 else rng.choices([1, 1, -1], k=2)
        db(
            """INSERT INTO tidy SELECT %s, %s, %s, %s * ST_Length(geom) - %s, %s * ST_Length(geom) - %s, geom
               FROM CAST(%s AS geometry) AS geom""",
            *(id, a, b, signs[0], int(signs[0] < 0), signs[1], int(signs[1] < 0)),
            f"LINESTRING({corners[a]},{bend}{corners[b]})",
        )
        db("INSERT INTO turns VALUES (%s, %s)", rng.sample(range(12), 2), inf)
    db("""INSERT INTO roads SELECT id, source, target, cost, reverse_cost,
          CASE WHEN id % 2 = 0 AND source <> target THEN ST_Reverse(geom) ELSE geom END FROM tidy""")
    spread = [f"POINT({rng.uniform(0, 80)} {rng.uniform(0, 80)})" for _ in range(3)]
    return [*spread, f"POINT({rng.choice(corners)})"]


@pytest.mark.parametrize(
    "options", ["directed => false", "directed => true", "restrictions_sql => 'turns'"]
)
def test_costs_and_lines_agree(db, options):
    db("""CREATE TABLE tidy (id int, source int, target int, cost float8, reverse_cost float8, geom geometry);
          CREATE TABLE roads (LIKE tidy); CREATE TABLE turns (path int[], cost float8)""")
    for seed in range(84, 90):
        points = load(db, random.Random(seed))
        sql = f"SELECT * FROM kp_matrix(%s, %s::text[]::geometry[], {options})"
        db.notices.clear()
        cells = db(sql, "tidy", points)
        assert db(sql, "roads", points) == [pytest.approx(cell) for cell in cells], seed
        if db.notices:
            continue
        for (a, b), (*_, cost) in zip(product(points, points), cells, strict=True):
            routes = db(
                f"SELECT agg_cost, ST_Length(geom) FROM kp_route('roads', %s::geometry, %s::geometry, 2, {options})",
                *(a, b),
            )
            assert routes[0][0] == pytest.approx(cost), seed
            assert all(own == pytest.approx(length) for own, length in routes), seed
        sql = (
            f"SELECT cost, distance FROM kp_directions('roads', %s::text[]::geometry[], {options})"
        )
        assert all(cost == pytest.approx(length) for cost, length in db(sql, points)), seed
        sql = f"""SELECT ST_Length(streets), ST_X(ST_Centroid(streets)), ST_IsValid(area), ST_Covers(area, ST_Points(streets))
                  FROM kp_isochrone(%s, %s::geometry, '{{20, 90}}', {options}, inbound => %s)"""
        ours, tidy = (db(sql, edges, points[0], seed % 2 == 1) for edges in ("roads", "tidy"))
        assert ours == [pytest.approx((*row[:2], True, True)) for row in tidy], seed
