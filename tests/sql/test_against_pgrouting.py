"""Live pgRouting as the oracle. Its older versions return fewer columns, which are those compared."""

import random

import pytest

from tests.database import EDGES, paths_in
from tests.graphs import all_simple_paths, arcs_of, read_edges, tieless_graph, vertices_of

RENAMED = {"from_v": "start_vid"}


@pytest.fixture
def db(db):
    db.extension("pgrouting")
    db("SET statement_timeout = '60s'")
    return db


def both(db, name, *arguments, ignore=(), **options):
    """Our rows and pgRouting's, in the columns that it has."""
    marks = ", ".join(["%s"] * (1 + len(arguments)) + [f"{key} => %s" for key in options])
    values = EDGES, *arguments, *options.values()
    cursor = db.connection.execute(f"SELECT * FROM pgr_{name}({marks})", values)
    columns = [RENAMED.get(column.name, column.name) for column in cursor.description]
    kept = [position for position, column in enumerate(columns) if column not in ignore]
    theirs = [tuple(row[position] for position in kept) for row in cursor]
    selected = ", ".join(columns[position] for position in kept)
    return db(f"SELECT {selected} FROM kp_{name}({marks})", *values), theirs


def same(db, name, *arguments, **options):
    ours, theirs = both(db, name, *arguments, **options)
    assert ours == theirs, (name, arguments, options)


def same_in_any_order(db, name, *arguments, **options):
    ours, theirs = both(db, name, *arguments, ignore=["seq"], **options)
    assert sorted(ours) == sorted(theirs), (name, arguments, options)


def cases(db, count=60):
    """Vertices are drawn with repeats, and 15 is unknown."""
    for seed in range(count):
        rng = random.Random(seed)
        db.load(tieless_graph(seed, edges=rng.randint(12, 26)))
        yield rng, lambda k, rng=rng: rng.choices(range(1, 16), k=k), seed % 3 > 0


def combinations(starts, ends):
    pairs = str(list(zip(starts, ends, strict=True)))[1:-1]
    return f"SELECT * FROM (VALUES {pairs}) AS pairs (source, target)"


@pytest.mark.parametrize("name", ["dijkstra", "dijkstraCost"])
def test_all_five_overloads(db, name):
    for _, draw, directed in cases(db):
        one, many = draw(2), (draw(5), draw(4))
        for ends in (
            one,
            (one[0], many[1]),
            (many[0], one[1]),
            many,
            [combinations(draw(8), draw(8))],
        ):
            same(db, name, *ends, directed=directed)


def test_cost_matrix(db):
    for _, draw, directed in cases(db):
        same(db, "dijkstraCostMatrix", draw(7), directed=directed)


def test_ksp(db):
    """pgr_KSP 3.7 now and then misses a path. Brute force settles those cases."""
    disputed = 0
    for _, draw, directed in cases(db):
        ends = draw(2)
        ours, theirs = both(db, "ksp", *ends, 6, directed=directed)
        if ours != theirs:
            disputed += 1
            expected = all_simple_paths(arcs_of(db(EDGES), directed), *ends)[:6]
            assert paths_in(db.call("kp_ksp", EDGES, *ends, 6, directed)) == expected
    assert disputed <= 6


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("u_turn_on_edge", [False, True])
def test_via(db, strict, u_turn_on_edge):
    for rng, draw, directed in cases(db, 150):
        stops = draw(rng.randint(2, 6))
        if db.value("SELECT pgr_version() !~ '^3.4'"):
            # pgRouting 3.7 fails with std::bad_alloc on an unknown stop.
            known = vertices_of(db(EDGES))
            stops = [stop if stop in known else known[0] for stop in stops]
        same(
            db,
            "dijkstraVia",
            stops,
            directed=directed,
            strict=strict,
            u_turn_on_edge=u_turn_on_edge,
        )


@pytest.mark.parametrize("name", ["dijkstraNear", "dijkstraNearCost"])
def test_near(db, name):
    compare = same if name == "dijkstraNear" else same_in_any_order
    for rng, draw, directed in cases(db, 100):
        options = {"directed": directed, "cap": rng.randint(0, 3)}
        compare(db, name, *draw(1), draw(5), **options)
        compare(db, name, draw(5), *draw(1), **options)
        for ends in (draw(4), draw(4)), [combinations(draw(9), draw(9))]:
            compare(db, name, *ends, **options, **{"global": False})
            if name == "dijkstraNear":
                compare(db, name, *ends, **options, **{"global": True})


def test_near_cost_is_the_cost_of_near(db):
    """A difference on purpose: with `global`, pgr_dijkstraNearCost 3.4 keeps the lowest ids."""
    for rng, draw, directed in cases(db):
        arguments = EDGES, draw(4), draw(4), directed, rng.randint(1, 3)
        paths = db.call("pgr_dijkstraNear", *arguments)
        expected = [(row[2], row[3], row[7]) for row in paths if row[5] == -1]
        assert db.call("kp_dijkstraNearCost", *arguments) == expected


def test_driving_distance(db):
    for rng, draw, directed in cases(db):
        distance, roots = 2.0 ** rng.randint(5, 52), sorted(set(draw(3)))
        same_in_any_order(db, "drivingDistance", roots[0], distance, directed=directed)
        same_in_any_order(db, "drivingDistance", roots, distance, directed=directed)


def test_equicost_gives_each_vertex_to_its_nearest_root(db):
    """A difference on purpose: pgRouting 3.4 can leave out vertices that are within reach."""
    for rng, draw, directed in cases(db):
        arguments = sorted(set(draw(3))), 2.0 ** rng.randint(5, 52), directed
        nearest = {}
        for row in sorted(both(db, "drivingDistance", *arguments)[1], key=lambda row: row[-1]):
            nearest.setdefault(row[-4], row[-4:])
        ours, theirs = both(db, "drivingDistance", *arguments, equicost=True, ignore=["seq"])
        assert sorted(row[-4:] for row in ours) == sorted(nearest.values())
        assert {row[-4] for row in theirs} <= set(nearest)


def test_tree_rows_have_depth_and_pred_and_each_root_once(db):
    db.load([(1, 1, 2, 1), (2, 2, 3, 2), (3, 3, 4, float("inf"))])
    assert db.call("kp_drivingDistance", EDGES, [9, 1, 1], 3) == [
        (1, 0, 1, 1, 1, -1, 0, 0),
        (2, 1, 1, 1, 2, 1, 1, 1),
        (3, 2, 1, 2, 3, 2, 2, 3),
        (4, 0, 9, 9, 9, -1, 0, 0),
    ]
    assert len(db.call("kp_drivingDistance", EDGES, 1, "Infinity")) == 4


def test_pgr_ksp_is_no_oracle_on_parallel_edges(db):
    db.load([(1, 1, 2, 1), (2, 1, 2, 2), (3, 1, 2, 3)])
    ours, _ = both(db, "ksp", 1, 2, 10)
    assert [row[-3] for row in ours] == [1, -1, 2, -1, 3, -1]


@pytest.mark.parametrize("directed", [True, False])
def test_costs_in_bremen(db, directed):
    rows = read_edges("bremen-time/edges.csv.gz")
    db.load(rows)
    rng, vertices = random.Random(1), vertices_of(rows)

    def draw(k):
        # pgRouting wants two arrays to be of one type, which psycopg picks by the largest value.
        return [*rng.choices(vertices, k=k - 1), rng.choice(vertices[-5000:])]

    def same_costs(name, *arguments, **options):
        ties = "seq", "path_seq", "edge", "cost", "depth", "pred"
        ours, theirs = both(db, name, *arguments, ignore=ties, directed=directed, **options)
        assert ours
        assert sorted(ours) == sorted(theirs), name

    def same_ends(name, *arguments, **options):
        ours, theirs = both(db, name, *arguments, directed=directed, **options)
        edge = -4 if name == "dijkstraVia" else -3
        ends = [[row[edge - 1 :] for row in side if row[edge] < 0] for side in (ours, theirs)]
        assert ends[0] == ends[1] != [], name

    pairs = combinations(draw(200), draw(200))
    same_ends("dijkstra", pairs)
    same_costs("dijkstraCost", pairs)
    same_costs("dijkstraCost", draw(20), vertices[1000])
    same_costs("dijkstraCostMatrix", draw(12))
    same_ends("dijkstraVia", draw(12))
    same_ends("dijkstraNear", draw(3), draw(30), cap=4)
    same_costs("dijkstraNearCost", draw(3), draw(30), cap=4, **{"global": False})
    same_costs("drivingDistance", draw(3), 300_000)
