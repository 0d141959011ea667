"""kp_dijkstra, kp_ksp and their cost-only forms."""

import random

import pytest

from tests import graphs
from tests.database import EDGES, paths_in
from tests.graphs import INF, all_simple_paths, arcs_of, cost_along, multigraph, vertices_of


def costs_of(rows):
    return [cost for cost, _, _ in paths_in(rows)]


def random_cases(db, count):
    for seed in range(count):
        rows, directed = multigraph(seed), seed % 5 < 3
        db.load(rows)
        yield arcs_of(rows, directed), vertices_of(rows), directed, random.Random(seed)


def test_every_overload_gives_the_cheapest_paths_in_order(db):
    for arcs, vertices, directed, rng in random_cases(db, 120):
        starts, ends = (rng.choices([*vertices, 99], k=rng.randint(1, 5)) for _ in range(2))
        pairs = [(rng.choice(starts), rng.choice(ends)) for _ in range(6)]
        combinations = f"SELECT * FROM (VALUES {str(pairs)[1:-1]}) AS pairs (source, target)"
        for arguments, wanted in (
            ((starts[0], ends[0]), [(starts[0], ends[0])]),
            ((starts[0], ends), [(starts[0], end) for end in ends]),
            ((starts, ends[0]), [(start, ends[0]) for start in starts]),
            ((starts, ends), [(start, end) for start in starts for end in ends]),
            ((combinations,), pairs),
        ):
            every = {(s, t): all_simple_paths(arcs, s, t) for s, t in sorted(wanted) if s != t}
            expected = [(*pair, paths[0][0]) for pair, paths in every.items() if paths]
            paths = paths_in(db.call("kp_dijkstra", EDGES, *arguments, directed))
            assert [(nodes[0], nodes[-1], cost) for cost, nodes, _ in paths] == expected
            assert all(path in every[path[1][0], path[1][-1]] for path in paths)
            assert db.call("kp_dijkstraCost", EDGES, *arguments, directed) == expected

            rows = db.call("kp_ksp", EDGES, *arguments, 3, directed)
            three = [(*pair, path[0]) for pair, paths in every.items() for path in paths[:3]]
            assert [(n[0], n[-1], cost) for cost, n, _ in paths_in(rows)] == three
            assert [row[1] for row in rows if row[2] == 1] == list(range(1, len(three) + 1))
            rows = db.call("kp_kspCost", EDGES, *arguments, 3, directed)
            assert [row[:4] for row in rows] == [(id, *path) for id, path in enumerate(three, 1)]


def test_no_loopless_path_and_no_walk_is_missing(db):
    for arcs, vertices, directed, rng in random_cases(db, 200):
        start, end = rng.choices(vertices, k=2)
        paths = paths_in(db.call("kp_ksp", EDGES, start, end, 10**6, directed))
        assert sorted(paths) == (all_simple_paths(arcs, start, end) if start != end else [])
        walks = paths_in(db.call("kp_ksp", EDGES, start, end, 25, directed, loops=True))
        expected = graphs.cheapest_walk_costs(arcs, start, end, 26)[start == end :][:25]
        assert [cost_along(arcs, *walk[1:]) for walk in walks] == expected
        assert len(set(walks)) == len(walks)


def test_published_answers(db):
    for rows, is_walk, start, end, costs, is_exhaustive in graphs.published_answers():
        db.load(rows)
        costs = costs[start == end :]
        k = len(costs) + is_exhaustive
        assert costs_of(db.call("kp_ksp", EDGES, start, end, k, loops=is_walk)) == costs


DIAMONDS = [
    (1, 1, 2, 1),
    (2, 2, 5, 1),
    (3, 2, 3, 1),
    (4, 3, 5, 1),
    (5, 2, 4, 1),
    (6, 4, 5, 2),
    (7, 1, 5, 7),
]
CYCLE = [(1, 1, 2, 1), (2, 2, 1, 1)]
FREE_CYCLE = [(1, 1, 2, 0), (2, 2, 1, 0), (3, 2, 3, 1)]


@pytest.mark.parametrize(
    ("rows", "call", "loops", "costs"),
    [
        ([(1, 1, 2, 1), (2, 1, 2, 2), (3, 1, 2, 3)], (1, 2, 10), False, [1, 2, 3]),
        (DIAMONDS, (1, 5, 10), False, [2, 3, 4, 7]),
        (DIAMONDS, (1, 5, 10), True, [2, 3, 4, 7]),
        (CYCLE, (1, 2, 3), True, [1, 3, 5]),
        (CYCLE, (1, 1, 3), True, [2, 4, 6]),
        (FREE_CYCLE, (1, 3, 3), False, [1]),
        (FREE_CYCLE, (1, 3, 3), True, [1, 1, 1]),
        ([(1, 1, 2, 1), (2, 2, 3, INF), (3, 1, 3, 50)], (1, 3, 3), False, [50, INF]),
    ],
)
def test_cases_with_known_answers(db, rows, call, loops, costs):
    db.load(rows)
    assert costs_of(db.call("kp_ksp", EDGES, *call, loops=loops)) == costs


def test_a_five_by_five_grid_has_8512_paths(db):
    db.load(graphs.grid(5))
    paths = paths_in(db.call("kp_ksp", EDGES, 1, 25, 10_000))
    assert len(set(paths)) == len(paths) == 8512


def test_ten_paths_across_new_york(db):
    db.load(graphs.read_edges("ny-time/edges.csv.gz"))
    cheapest = """SELECT DISTINCT ON (least(source, target), greatest(source, target)) * FROM edges
                  ORDER BY least(source, target), greatest(source, target), cost"""
    assert costs_of(db.call("kp_ksp", cheapest, 1000, 200000, 10)) == [
        *(557315, 557329, 557892, 557906, 558057, 558071, 558132, 558146, 558416, 558430)
    ]


def test_paths_are_in_order_of_their_summed_costs_despite_rounding(db):
    rng = random.Random(1)
    db.load([(*row[:3], rng.choice([0.1, 0.2, 0.3]), 0.1) for row in graphs.grid(6)])
    for loops in False, True:
        costs = costs_of(db.call("kp_ksp", EDGES, 1, 36, 500, loops=loops))
        assert costs == sorted(costs)


def test_heap_paths_appends_further_loopless_paths_in_order(db):
    rows = graphs.grid(4, seed=1)
    db.load(rows)
    paths = paths_in(db.call("kp_ksp", EDGES, 1, 16, 3, heap_paths=True))
    assert paths[:3] == paths_in(db.call("kp_ksp", EDGES, 1, 16, 3))
    assert len(set(paths)) == len(paths) == 6
    assert set(paths) <= set(all_simple_paths(arcs_of(rows, True), 1, 16))
    assert [path[0] for path in paths] == sorted(path[0] for path in paths)


def test_extra_cost_is_above_each_pairs_first_path(db):
    db.load([*CYCLE, (3, 2, 3, INF)])
    rows = db.call("kp_kspCost", EDGES, 1, [1, 2, 3], 2, loops=True)
    assert [row[3:] for row in rows] == [(2, 0), (4, 2), (1, 0), (3, 2), (INF, 0), (INF, 0)]


def test_sidetracks_are_ordered_by_what_they_lose(db):
    db.load([*DIAMONDS, (8, 2, 9, 1), (9, 5, 1, 1)])
    expected = [(3, 2, 3, 1, 1), (5, 2, 4, 1, 2), (9, 5, 1, 1, 3), (7, 1, 5, 7, 5)]
    assert db.call("kp_sidetracks", EDGES, 5) == expected
    assert db.call("kp_sidetracks", EDGES, 77) == []


def test_alternatives_follow_their_options(db):
    db.load([(1, 1, 2, 5), (2, 2, 4, 5), (3, 1, 3, 6), (4, 3, 4, 6), (5, 1, 4, 15)])
    assert costs_of(db.call("kp_alternatives", EDGES, 1, 4)) == [10, 12]
    assert costs_of(db.call("kp_alternatives", EDGES, 1, 4, max_stretch=1.5)) == [10, 12, 15]
    assert costs_of(db.call("kp_alternatives", EDGES, 4, 1, k=1, directed=False)) == [10]
    assert db.call("kp_alternatives", EDGES, 1, 1) == db.call("kp_alternatives", EDGES, 4, 1) == []
    for option in "max_stretch", "max_overlap", "k":
        with db.fails("22023", option):
            db.call("kp_alternatives", EDGES, 1, 4, **{option: -1})


@pytest.mark.parametrize(
    "call",
    [
        "kp_dijkstra(NULL, 1, 2)",
        "kp_dijkstra('edges', NULL::int, 2)",
        "kp_dijkstra('edges', ARRAY[1], NULL::int[])",
        "kp_dijkstra('edges', NULL::text)",
        "kp_dijkstra('edges', 1, 2, NULL::boolean)",
        "kp_dijkstra('edges', 1, '{}'::int[])",
        "kp_dijkstra('edges', 1, 1)",
        "kp_dijkstra('edges', 1, 99)",
        "kp_dijkstra('edges', 5, 1)",
        "kp_dijkstra('SELECT * FROM edges WHERE false', 1, 2)",
        "kp_dijkstra('edges', 'SELECT source, target FROM edges WHERE false')",
        "kp_ksp('edges', 1, 5, 0)",
        "kp_ksp('edges', 1, 5, 0, heap_paths => true)",
        "kp_ksp('edges', 1, 5, NULL::int)",
        "kp_ksp('edges', 1, 1, 3)",
        "kp_ksp('edges', 1, 1, 3, loops => true)",
        "kp_dijkstraVia('edges', ARRAY[1])",
        "kp_dijkstraCostMatrix('edges', '{}')",
        "kp_dijkstraNear('edges', ARRAY[1], 99)",
        "kp_drivingDistance('edges', NULL::int, 5)",
        "kp_drivingDistance('SELECT * FROM edges WHERE false', 1, 5)",
    ],
)
def test_nothing_to_find_gives_no_rows(db, call):
    db.load(DIAMONDS)
    assert db(f"SELECT * FROM {call}") == []


def test_calls_can_nest_and_interleave(db):
    db.load(DIAMONDS)
    inner = """SELECT seq AS id, start_vid AS source, end_vid AS target, agg_cost AS cost
               FROM kp_dijkstra('edges', ARRAY[1, 2], ARRAY[2, 5]) WHERE edge = -1"""
    assert costs_of(db.call("kp_ksp", inner, 1, 5, 5)) == [2, 2]
    assert costs_of(db.call("kp_dijkstra", inner, 1, 5)) == [2]
    lateral = "SELECT n, node FROM generate_series(3, 5) n, LATERAL (SELECT * FROM kp_dijkstra('edges', 2, n) OFFSET 1 LIMIT 1) r"
    assert db(lateral) == [(3, 3), (4, 4), (5, 5)]
    zipped = "SELECT (kp_dijkstra('edges', 1, 3)).node, (kp_dijkstra('edges', 1, 4)).node"
    assert db(zipped) == [(1, 1), (2, 2), (3, 4)]


def test_a_result_of_many_chunks_keeps_its_order(db):
    chain = (
        "SELECT n AS id, n AS source, n + 1 AS target, 1 AS cost FROM generate_series(1, 50000) n"
    )
    ((cost, nodes, _),) = paths_in(db.call("kp_dijkstra", chain, 1, 50001))
    assert (cost, nodes) == (50000, tuple(range(1, 50002)))
