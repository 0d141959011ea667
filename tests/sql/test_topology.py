"""kp_topology: on small drawings, against brute force and PostGIS's noding, and on a real map."""

import itertools
import math
import random
from collections import Counter

import pytest

from tests.helsinki import load_helsinki

# A main street. A side street ends on it, a lane shares its middle point, and a bridge crosses it.
TOWN = "0 0, 20 0, 40 0", "10 0, 10 5", "20 -5, 20 0, 20 5", "30 -5, 30 5"


@pytest.fixture
def db(db):
    db.extension("kpaths_postgis")
    return db


def lines(*shapes, srid=0):
    """A query of geometries, or of the coordinates of LineStrings."""
    texts = [f"LINESTRING({s})" if s and not s[0].isalpha() else s for s in shapes]
    values = ", ".join(f"'{text}'" if text else "NULL" for text in texts)
    return f"""SELECT id, ST_SetSRID(geom, {srid}) AS geom
               FROM unnest(ARRAY[{values}]::geometry[]) WITH ORDINALITY AS line (geom, id)"""


def topology(db, sql, *options):
    """(line_id, source, target, points) of each piece. Checks what holds for every result."""
    marks = ", ".join(["%s"] * (1 + len(options)))
    rows = db(
        f"""SELECT id, line_id, source, target, length, CASE WHEN ST_SRID(geom) = 4326
                       THEN ST_Length(geom::geography) ELSE ST_Length(geom) END,
                   ARRAY(SELECT ARRAY[ST_X(p.geom), ST_Y(p.geom)] FROM ST_DumpPoints(geom) AS p)
            FROM kp_topology({marks})""",
        sql,
        *options,
    )
    places, pieces = set(), []
    for number, (id, line, source, target, length, measured, points) in enumerate(rows, 1):
        assert id == number and 0 < length == pytest.approx(measured, rel=1e-6)
        pieces.append((line, source, target, [*map(tuple, points)]))
        places |= {(source, *points[0]), (target, *points[-1])}
    assert sorted(place[0] for place in places) == list(range(1, len(places) + 1))
    assert len({place[1:] for place in places}) == len(places)
    return pieces


def ends(pieces):
    return [piece[:3] for piece in pieces]


def degrees(pieces):
    return Counter(points[end] for *_, points in pieces for end in (0, -1))


def test_each_split_joins_more(db):
    def junctions(*options):
        found = degrees(topology(db, lines(*TOWN), *options))
        return {place: degree for place, degree in found.items() if degree > 1}

    assert junctions(0, "ends") == {}
    assert junctions() == junctions(0, "vertices") == {(10, 0): 3, (20, 0): 4}
    assert junctions(0, "crossings") == {(10, 0): 3, (20, 0): 4, (30, 0): 4}
    assert ends(topology(db, lines(*TOWN)))[:4] == [(1, 1, 2), (1, 2, 3), (1, 3, 4), (2, 2, 5)]


@pytest.mark.parametrize("split", ["vertices", "crossings"])
@pytest.mark.parametrize("gap", [0.4, -0.4])
def test_a_street_that_stops_short_or_runs_over_is_drawn_to_the_main_street(db, split, gap):
    sql = lines(f"5 9, 5 {gap}", "0 0, 4.9 0, 5.2 0, 10 0")
    assert [points for *_, points in topology(db, sql, 0.5, split)] == [
        [(5, 9), (5, 0)],
        [(0, 0), (4.9, 0), (5, 0)],
        [(5, 0), (5.2, 0), (10, 0)],
    ]
    assert len(topology(db, sql, 0.3)) == 2


def test_streets_from_both_sides_meet_at_one_vertex(db):
    pieces = topology(db, lines("0 0, 10 0", "5 9, 5 0.4", "5.1 -0.4, 5 -9"), 0.5)
    assert sorted(degrees(pieces).values()) == [1, 1, 1, 1, 4]


def test_an_end_on_a_slanting_line_touches_it_in_spite_of_rounding(db):
    for srid, start, stop in (
        (4326, "24.9 60.1", "24.93 60.17"),
        (3067, "385e3 667e4", "385703 6670301"),
    ):
        sql = f"""SELECT n AS id, CASE WHEN n = 0 THEN main ELSE ST_MakeLine(
                      ST_LineInterpolatePoint(main, n / 41.0), ST_Translate(ST_StartPoint(main), n / 9.0, 0)) END
                  FROM ST_GeomFromText('LINESTRING({start}, {stop})', {srid}) AS main, generate_series(0, 40) AS n"""
        assert [piece[0] for piece in topology(db, sql)].count(0) == 41


def test_a_line_can_meet_itself(db):
    assert ends(topology(db, lines("0 0, 5 0, 5 5, 0 0"))) == [(1, 1, 1)]
    for hook, *options in (
        ("0 0, 5 0, 9 0, 9 4, 5 0",),
        ("0 0, 9 0, 9 4, 5 0",),
        ("0 0, 9 0, 9 4, 5 0.3, 5 0.2, 5 0.1", 0.5),
    ):
        assert ends(topology(db, lines(hook), *options)) == [(1, 1, 2), (1, 2, 2)]
    loop = topology(db, lines("0 0, 9 0, 9 4, 5 4, 5 -4"), 0, "crossings")
    assert ends(loop) == [(1, 1, 2), (1, 2, 2), (1, 2, 3)]


def test_a_tolerance_swallows_a_stub_but_not_a_finely_drawn_curve(db):
    stub = lines("0 0, 9 0", "9 0, 9.1 0.1, 9.2 0", "9.2 0, 20 0")
    assert ends(topology(db, stub, 0.5)) == [(1, 1, 2), (3, 2, 3)]
    assert db.notices[-1] == "1 of the lines gave no piece, such as line 2"
    curve = ", ".join(f"{x / 10} {math.sin(x / 10)}" for x in range(100))
    assert len(topology(db, lines(curve), 0.5)) == 1
    assert len(topology(db, lines(curve, curve), 0.5)) > 150


def test_tolerance_and_length_are_in_metres_for_longitude_and_latitude(db):
    """At this latitude a step of 0.00001 is 0.56 m to the east, and 1.11 m to the north."""
    for step, metres in ("25.00001 60", 0.558), ("25 60.00001", 1.114):
        sql = lines("24.99 59.99, 25 60", f"{step}, 25.01 60.01", srid=4326)
        for split in "ends", "vertices":
            assert len(degrees(topology(db, sql, metres * 1.01, split))) == 3
            assert len(degrees(topology(db, sql, metres * 0.7, split))) == 4
        assert len(degrees(topology(db, sql, metres * 0.99, "ends"))) == 4


def random_lines(rng, side):
    def walk():
        return [(rng.randrange(side), rng.randrange(side)) for _ in range(rng.randint(2, 4))]

    return [walk() for _ in range(rng.randint(2, 25))]


def query_of(walks):
    return lines(*(", ".join(f"{x} {y}" for x, y in walk) for walk in walks))


def test_random_lines_are_split_where_brute_force_says(db):
    def is_between(a, p, b):
        is_in_line = (b[0] - a[0]) * (p[1] - a[1]) == (b[1] - a[1]) * (p[0] - a[0])
        return is_in_line and min(a, b) < p < max(a, b)

    for seed in range(40):
        walks = [[p for p, _ in itertools.groupby(w)] for w in random_lines(random.Random(seed), 9)]
        walks = [walk for walk in walks if len(walk) > 1]
        tips = {walk[end] for walk in walks for end in (0, -1)}
        uses = Counter(itertools.chain(*walks))
        expected = Counter(walk[end] for walk in walks for end in (0, -1))
        for walk in walks:
            met = [p for p in walk[1:-1] if uses[p] > 1]
            met += [p for a, b in itertools.pairwise(walk) for p in tips if is_between(a, p, b)]
            expected.update(met * 2)
        assert degrees(topology(db, query_of(walks))) == expected, seed


def test_random_crossings_are_those_of_postgis(db):
    noded = """SELECT ST_X(point), ST_Y(point)
               FROM (SELECT (ST_Dump(ST_Node(ST_Collect(geom)))).geom FROM ({}) AS line) AS piece,
                    unnest(ARRAY[ST_StartPoint(geom), ST_EndPoint(geom)]) AS point"""

    def rounded(places):
        return Counter((round(x, 4), round(y, 4)) for x, y in places)

    for seed in range(15):
        sql = query_of(random_lines(random.Random(seed), 100_003))
        found = degrees(topology(db, sql, 0, "crossings"))
        assert rounded(found.elements()) == rounded(db(noded.format(sql))), seed


def test_lines_that_overlap_or_cross_at_one_place_meet_only_at_their_ends_afterwards(db):
    db("SET jit = off")
    for seed in range(15):
        db("DROP TABLE IF EXISTS pieces")
        sql = query_of(random_lines(random.Random(seed), 6)[:10])
        db("CREATE TABLE pieces AS SELECT * FROM kp_topology(%s, 0, 'crossings')", sql)
        whole = db.value(f"SELECT sum(ST_Length(geom)) FROM ({sql}) AS line")
        assert db.value("SELECT sum(length) FROM pieces") == pytest.approx(whole)
        assert not db("""
            SELECT a.id, b.id FROM pieces AS a JOIN pieces AS b ON ST_DWithin(a.geom, b.geom, 1e-9)
            WHERE NOT ARRAY[a.source, a.target] && ARRAY[b.source, b.target]"""), seed


def test_no_two_ends_stay_within_the_tolerance(db):
    for seed, split in itertools.product(range(12), ["ends", "vertices", "crossings"]):
        sql = query_of(random_lines(random.Random(seed), 1009)[:12])
        places = degrees(topology(db, sql, 25, split))
        assert min(itertools.starmap(math.dist, itertools.combinations(places, 2))) > 25


def test_a_file_gives_the_same_however_it_was_loaded(db):
    db(f"CREATE TABLE clean AS {lines(*TOWN, srid=3067)}")
    expected = db.call("kp_topology", "clean")
    for sql in (
        "SELECT id AS gid, ST_Multi(geom) AS geom FROM clean ORDER BY id DESC",
        "SELECT id AS ogc_fid, 'way/' || id AS id, ST_Force3DM(geom) AS wkb_geometry FROM clean",
        "SELECT id::numeric, ST_ForceCollection(ST_Collect(geom, ST_StartPoint(geom))) FROM clean",
        "SELECT id, ST_ForceCurve(ST_Multi(geom)) FROM clean",
        "SELECT id, CASE WHEN id = 2 THEN ST_Force3D(geom, 7) ELSE geom END FROM clean",
        "SELECT id, ST_AddPoint(geom, ST_EndPoint(geom)) FROM clean",
        f"TABLE clean UNION ALL {lines(None, 'LINESTRING EMPTY', 'POINT EMPTY', '1 1, 1 1', srid=3067)}",
    ):
        assert db.call("kp_topology", sql) == expected, sql
    assert any("ogc_fid" in notice for notice in db.notices)
    for sql in lines(None), "TABLE clean LIMIT 0", None:
        assert db.call("kp_topology", sql) == []
    geography = f"SELECT id, geom::geography FROM ({lines(*TOWN, srid=4326)}) AS line"
    assert db.call("kp_topology", geography) == db.call("kp_topology", lines(*TOWN, srid=4326))


def test_each_part_is_a_line_and_heights_are_kept(db):
    sql = lines("MULTILINESTRING ZM((0 0 0 1, 8 0 4 1), (20 0 0 1, 23 4 9 1))", "2 0 1, 2 5 6")
    assert db("SELECT line_id, length, ST_AsText(geom) FROM kp_topology(%s)", sql) == [
        (1, 2, "LINESTRING Z (0 0 0,2 0 1)"),
        (1, 6, "LINESTRING Z (2 0 1,8 0 4)"),
        (1, 5, "LINESTRING Z (20 0 0,23 4 9)"),
        (2, 5, "LINESTRING Z (2 0 1,2 5 6)"),
    ]


def test_whole_streets_become_a_network_with_the_importers_distances(db):
    load_helsinki(db)
    ways = "SELECT osm_id AS id, ST_LineMerge(ST_Collect(geom)) FROM streets GROUP BY osm_id"
    db("CREATE TABLE pieces AS SELECT *, length AS cost FROM kp_topology(%s)", ways)
    reach = """
        SELECT max(agg_cost) FROM kp_drivingDistance(%s, (
            SELECT source FROM {} ORDER BY ST_StartPoint(geom) <-> %s::geometry LIMIT 1), 1e9, false)"""
    start = db.value("""SELECT ST_StartPoint(geom) FROM pieces JOIN kp_connectedComponents('pieces') ON node = source
                        ORDER BY count(*) OVER (PARTITION BY component) DESC, id LIMIT 1""")
    imported = db.value(
        reach.format("streets"), "SELECT id, source, target, length_m AS cost FROM streets", start
    )
    assert db.value(reach.format("pieces"), "pieces", start) == pytest.approx(imported, rel=0.01)
    assert imported > 1000


def test_bad_input_is_named_and_the_hints_work(db):
    town = lines(*TOWN)
    for arguments, sqlstate, words in (
        ([town, -1], "22023", "tolerance"),
        ([town, math.nan], "22023", "tolerance"),
        ([town, 0, "nodes"], "22023", "'crossings'"),
        (["SELECT 1 AS id"], "42703", "geom"),
        ([f"SELECT geom FROM ({town}) AS line"], "42703", '"id"'),
        ([lines("0 0, 385000 6670000", srid=4326)], "22023", "line 1"),
        (["SELECT 7 AS id, ST_MakeLine(ST_Point(0, 0), ST_Point('NaN', 1))"], "22023", "line 7"),
    ):
        with db.fails(sqlstate, words):
            db.call("kp_topology", *arguments)
    stray = lines(TOWN[0], "POLYGON((0 0, 1 0, 1 1, 0 0))", "POINT(0 0)")
    mixed = f"{lines('25 60, 25 61', srid=4326)} UNION ALL {lines('4e5 7e6, 4e5 7.1e6', srid=3067)}"
    unnamed = f"SELECT NULLIF(id, 2) AS id, geom FROM ({lines(*TOWN[:2])}) AS line"
    for sql, sqlstate, hint, mended, count in (
        (stray, "22023", "WHERE ST_Dimension(geom) = 1", "SELECT * FROM ({0}) AS line {1}", 1),
        (
            mixed,
            "22023",
            "ST_Transform(geom, 4326) AS geom",
            "SELECT id, {1} FROM ({0}) AS line",
            2,
        ),
        (unnamed, "22004", "row_number() OVER () AS id", "SELECT {1}, geom FROM ({0}) AS line", 3),
    ):
        with db.fails(sqlstate, hint):
            db.call("kp_topology", sql)
        assert len(topology(db, mended.format(sql, hint))) == count


@pytest.mark.parametrize(
    ("setting", "sqlstate"),
    [
        ("kpaths.max_edges = 99", "54000"),
        ("kpaths.max_memory = '2MB'", "54000"),
        ("statement_timeout = 200", "57014"),
    ],
)
def test_limits_end_a_tangle(db, setting, sqlstate):
    tangle = """SELECT n AS id, ST_MakeLine(ST_Point(0, sin(n)), ST_Point(1, cos(n * 7)))
                FROM generate_series(1, 2000) AS n"""
    db(f"SET {setting}")
    with db.fails(sqlstate):
        db("SELECT count(*) FROM kp_topology(%s, 0, 'crossings')", tangle)
