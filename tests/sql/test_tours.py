"""kp_TSP and kp_TSPeuclidean. The library's tests have more on the tours themselves."""

import itertools
import math
import random

import pytest

from tests.graphs import grid
from tests.sparse_matrices import planted, ring_with_chords, three_towns_and_two_bridges

SQUARE = "SELECT * FROM (VALUES (30, 0, 0), (10, 3, 4), (20, 3, 0), (40, 0, 4)) AS p (id, x, y)"


def matrix(cells):
    values = ", ".join(f"({start}, {end}, '{cost}'::float8)" for start, end, cost in cells)
    return f"SELECT * FROM (VALUES {values}) AS cells (start_vid, end_vid, agg_cost)"


def nodes(rows):
    return [row[1] for row in rows]


def test_twelve_nodes_get_the_cheapest_tour_on_their_one_way_costs(db):
    rng = random.Random(1)
    hidden = [-5, *rng.sample(range(2**40, 2**40 + 11), 11), -5]
    costs = {pair: rng.randint(3, 9) for pair in itertools.permutations(hidden[1:], 2)}
    costs |= dict.fromkeys(itertools.pairwise(hidden), 2)
    rows = db.call("kp_TSP", matrix((*pair, cost) for pair, cost in costs.items()))
    assert rows == [(n + 1, node, 2 * (n > 0), 2 * n) for n, node in enumerate(hidden)]


def test_the_order_of_rows_does_not_change_the_tour(db):
    db.load(grid(8))
    db("""CREATE TABLE costs AS SELECT * FROM
          kp_dijkstraCostMatrix('edges', ARRAY(SELECT generate_series(1, 64)))""")
    tour = db.call("kp_TSP", "costs")
    assert (sorted(nodes(tour)), tour[-1][-1]) == ([1, *range(1, 65)], 64)
    assert db.another().call("kp_TSP", "SELECT * FROM costs ORDER BY random()") == tour


def test_rows_and_ends_are_pgroutings(db):
    db.extension("pgrouting")
    pairs = f"""SELECT a.id AS start_vid, b.id AS end_vid, point(a.x, a.y) <-> point(b.x, b.y) AS agg_cost
                FROM ({SQUARE}) AS a, ({SQUARE}) AS b"""
    for name, sql in ("TSP", pairs), ("TSPeuclidean", SQUARE):
        for start, end in (20, 0), (0, 40), (30, 30), (30, 40), (10, 30):
            ours, theirs = (db.call(f"{p}_{name}", sql, start, end) for p in ("kp", "pgr"))
            assert (len(ours), ours[0]) == (len(theirs), theirs[0])
            assert ours[-1][:2] == theirs[-1][:2] and ours[-1][3] <= theirs[-1][3]
            if 0 != start != end != 0:
                assert nodes(ours)[-2] == nodes(theirs)[-2] == end
    assert nodes(db.call("kp_TSP", pairs))[0] == 10
    assert nodes(db.call("kp_TSPeuclidean", SQUARE))[0] == 30
    assert db.call("kp_TSPeuclidean", SQUARE, end_id=20, start_id=30)[-1] == (5, 30, 3, 14)


def test_odd_cells(db):
    ring = [(1, 2, 1), (2, 3, 1), (3, 1, 1)]
    for extra in [(1, 2, 9)], [(1, 1, 9)], [(1, 3, -1), (3, 2, 0), (2, 1, 0)], [(1, 3, 0)]:
        for cells in ring + extra, extra + ring:
            assert db.call("kp_TSP", matrix(cells))[-1] == (4, 1, 1, 3)
    assert db.call("kp_TSP", matrix([(1, 2, 1), (2, 1, "inf")]))[-1] == (3, 1, math.inf, math.inf)
    assert db.call("kp_TSP", matrix([(7, 7, 3)])) == [(1, 7, 0, 0), (2, 7, 0, 0)]
    assert db.call("kp_TSP", matrix(ring) + " LIMIT 0") == db.call("kp_TSP", None) == []
    assert db.call("kp_TSPeuclidean", SQUARE + " LIMIT 0") == []
    twice = f"{SQUARE} UNION ALL {SQUARE}"
    assert db.call("kp_TSPeuclidean", twice) == db.call("kp_TSPeuclidean", SQUARE)


def test_a_node_that_cannot_be_visited_is_named_and_can_be_left_out(db):
    cells = matrix([(1, 2, 1), (2, 1, 1), (2, 9, 1)])
    with db.fails("22023", "node 1 to node 9", "WHERE 9 NOT IN (start_vid, end_vid)"):
        db.call("kp_TSP", cells)
    assert nodes(db.call("kp_TSP", f"{cells} WHERE 9 NOT IN (start_vid, end_vid)")) == [1, 2, 1]


def test_half_a_matrix_blames_no_node(db):
    half = [(1, 2, 1), (1, 3, 1), (2, 3, 1)]
    with db.fails("22023", "one direction", "each ordered pair"):
        db.call("kp_TSP", matrix(half))
    with db.fails("22023", "WHERE 1 NOT IN"):
        db.call("kp_TSP", matrix([*half, (3, 2, 1)]))


def test_missing_cells_are_no_way_until_they_are_filled_in(db):
    for count in 4, 20:
        db.load([(n, n, n + 1, 1, 1) for n in range(1, count)])
        both_ways = """SELECT source AS start_vid, target AS end_vid, cost AS agg_cost FROM edges
                       UNION ALL SELECT target, source, cost FROM edges"""
        with db.fails("22023", "none exists", "too few rows", "kp_dijkstraCostMatrix"):
            db.call("kp_TSP", both_ways)
        filled = f"SELECT * FROM kp_dijkstraCostMatrix('edges', ARRAY{[*range(1, count + 1)]})"
        assert db.call("kp_TSP", filled)[-1][-1] == 2 * (count - 1)
    with db.fails("22023", "from end_id 3 back to start_id 1"):
        db.call("kp_TSP", both_ways, 1, 3)


def rows_of(costs):
    cells = [(a, b, cost) for a, row in enumerate(costs, 1) for b, cost in enumerate(row, 1)]
    return [cell for cell in cells if cell[2] < math.inf]


def test_a_tour_is_found_among_few_rows_whatever_their_order(db):
    cells = rows_of(planted(ring_with_chords, "mixed", "round trip", 200, seed=0)[0])
    tour = db.call("kp_TSP", matrix(cells))
    assert sorted(nodes(tour)) == [1, *range(1, 201)]
    assert {(a[1], b[1], b[2]) for a, b in itertools.pairwise(tour)} <= set(cells)
    assert db.call("kp_TSP", matrix(cells[::-1])) == tour


def test_a_search_that_gives_up_says_that_a_tour_may_exist(db):
    with db.fails("22023", "one may still exist", "kp_dijkstraCostMatrix"):
        db.call("kp_TSP", matrix(rows_of(three_towns_and_two_bridges())))


def test_bad_input_is_named(db):
    for function, arguments, sqlstate, words in (
        ("TSP", [matrix([(1, 2, "NaN")])], "22023", "NaN agg_cost"),
        ("TSP", ["SELECT 1 start_vid, 2 end_vid, NULL::float8 agg_cost"], "22004", "NULL agg_cost"),
        ("TSP", ["SELECT 1 start_vid, 2 end_vid"], "42703", "agg_cost"),
        ("TSP", [matrix([(1, 2, 1)]), 5], "22023", "start_id 5"),
        ("TSPeuclidean", [SQUARE, 10, 5], "22023", "end_id 5"),
        ("TSPeuclidean", ["SELECT 1 id, 0.5 x, NULL::int y"], "22004", "coordinates has a NULL y"),
        ("TSPeuclidean", ["SELECT 1 id, 'inf'::float8 x, 0 y"], "22023", "node 1"),
        ("TSPeuclidean", [f"{SQUARE} UNION SELECT 10, 9, 9"], "22023", "node 10 lies at two"),
    ):
        with db.fails(sqlstate, words):
            db.call(f"kp_{function}", *arguments)


@pytest.mark.parametrize(
    ("setting", "sqlstate", "call"),
    [
        (
            "statement_timeout = 300",
            "57014",
            "kp_TSPeuclidean('SELECT n id, sin(n) x, n y FROM generate_series(1, 90000) n')",
        ),
        (
            "kpaths.max_memory = '10MB'",
            "54000",
            "kp_TSP('SELECT n start_vid, 1 end_vid, 1 agg_cost FROM generate_series(1, 90000) n')",
        ),
    ],
)
def test_limits_end_a_huge_tour(db, setting, sqlstate, call):
    db(f"SET {setting}")
    with db.fails(sqlstate):
        db(f"SELECT * FROM {call}")
