"""The trsp family, against a search that remembers the last edges."""

import itertools
import random
import re

import pytest

from tests.database import EDGES, paths_in
from tests.graphs import INF, grid, tieless_graph, vertices_of
from tests.towns import Town, legs_in, load_town, towns

in_every_state = pytest.mark.parametrize("state", ["plain", "indexed", "changed"])
LINE = [(1, 1, 2, 1, 1), (2, 2, 3, 1, 1), (3, 3, 4, 1, 1)]


def step_costs(db, restrictions, start=1, end=4):
    return [row[6] for row in db.call("kp_trsp", "edges", restrictions, start, end)][:-1]


@in_every_state
def test_routes_are_the_cheapest_and_each_row_has_its_toll(db, state):
    for rng, rows, _, restrictions, options in towns(db, 20, state):
        oracle = Town(rows, **options, restrictions=restrictions)
        vertices = vertices_of(rows)
        starts, ends = (sorted({*rng.choices(vertices, k=rng.randint(1, 9))}) for _ in range(2))
        found = db.call("kp_trsp", "edges", "turns", starts, ends, options["directed"])
        assert [(nodes[0], nodes[-1], cost) for cost, nodes, _ in paths_in(found)] == [
            (start, end, oracle.cost(start, end))
            for start, end in itertools.product(starts, ends)
            if start != end and oracle.cost(start, end) is not None
        ]
        weight = {
            (way.edge, way.tail, way.head): way.weight for way in oracle.lanes if oracle.is_arc(way)
        }
        assert [row[6] for row in found if row[5] != -1] == [
            weight[edge, nodes[step], nodes[step + 1]] + oracle.turn_cost(edges[: step + 1])
            for _, nodes, edges in paths_in(found)
            for step, edge in enumerate(edges)
        ]


@in_every_state
def test_routes_between_points_are_the_cheapest(db, state):
    for rng, rows, places, restrictions, options in towns(db, 20, state):
        oracle = Town(rows, **options, restrictions=restrictions)
        pairs = sorted({tuple(rng.sample([*places], 2)) for _ in range(20)})
        combinations = f"SELECT * FROM (VALUES {str(pairs)[1:-1]}) AS pairs (source, target)"
        options |= {"details": rng.random() < 0.5}
        found = db.call("kp_trsp_withPoints", "edges", "turns", "points", combinations, **options)
        expected = [(*pair, oracle.cost(*map(places.get, pair))) for pair in pairs]
        assert [(nodes[0], nodes[-1], cost) for cost, nodes, _ in paths_in(found)] == [
            row for row in expected if row[2] is not None
        ]


@in_every_state
def test_a_route_through_stops_is_the_cheapest_as_a_whole(db, state):
    for rng, rows, places, restrictions, options in towns(db, 20, state):
        oracle = Town(rows, **options, restrictions=restrictions)
        for turns in False, True, False, True:
            stops = rng.sample([*places], 3)
            if any(
                oracle.spots(places[a]) == oracle.spots(places[b])
                for a, b in itertools.pairwise(stops)
            ):
                continue
            question = "kp_trspVia_withPoints", "edges", "turns", "points", stops
            legs = legs_in(db.call(*question, strict=True, u_turn_on_edge=turns, **options))
            total = sum(cost for cost, *_ in legs.values()) if legs else None
            assert total == oracle.cost(*map(places.get, stops), turns_at_stops=turns)


def test_the_costs_of_all_matches_add_up_in_the_row_of_their_last_edge(db):
    restrictions = [([1, 2], 100), ([2, 3], 5), ([2, 3], 5), ([1, 2, 3], 1000), ([1], 0.5)]
    load_town(db, LINE, restrictions=restrictions)
    assert step_costs(db, "turns") == [1.5, 101, 1011]
    assert step_costs(db, "turns", 4, 1) == [1, 1, 1.5]


def test_a_route_goes_round_a_block_but_never_straight_back(db):
    spur, block = (4, 2, 5, 1, 1), [(5, 5, 6, 1, 1), (6, 6, 2, 1, -1)]
    load_town(db, [*LINE, spur], restrictions=[([1, 2], INF)])
    assert step_costs(db, "turns") == []
    db.load([*LINE, spur, *block])
    assert paths_in(db.call("kp_trsp", "edges", "turns", 1, 3))[0][1] == (1, 2, 5, 6, 2, 3)


@pytest.mark.parametrize("details", [False, True])
def test_a_point_neither_ends_a_restriction_nor_is_a_place_to_turn(db, details):
    points = {-1: (1, 0.5, "b"), -2: (2, 0.5, "b"), -3: (4, 0.5, "b"), -4: (3, 0.5, "b")}
    load_town(db, [*LINE, (4, 2, 5, 1, 1)], points, [([1, 2, 3], 100), ([2, 2], 7)])
    rows = db.call("kp_trsp_withPoints", "edges", "turns", "points", 1, 4, details=details)
    halves = [(1, 0.5), (-1, 0.5), (2, 0.5), (-2, 0.5), (3, 100.5), (-4, 0.5), (4, 0)]
    assert [(row[4], row[6]) for row in rows] == (
        halves if details else [(1, 1), (2, 1), (3, 101), (4, 0)]
    )


def test_a_restriction_that_spans_a_stop_counts(db):
    load_town(db, [*LINE, (4, 1, 2, 5, 5)], restrictions=[([1, 2], 100)])
    legs = legs_in(db.call("kp_trspVia", "edges", "turns", [1, 2, 3]))
    assert legs == {1: (5, (1, 2), (4,)), 2: (1, (2, 3), (2,))}


def test_two_stops_at_one_place_are_a_leg_that_costs_nothing(db):
    load_town(db, LINE, {-1: (2, 0.5, "b"), -2: (2, 0.5, "b"), -3: (3, 0, "b")}, [([1, 2, 3], 7)])
    rows = db.call("kp_trspVia_withPoints", "edges", "turns", "points", [1, -1, -2, -3, 3, 4])
    assert [*legs_in(rows).values()] == [
        (1.5, (1, 2, -1), (1, 2)),
        (0, (-1, -2), (2,)),
        (0.5, (-2, 3, -3), (2, 3)),
        (0, (-3, 3), (3,)),
        (8, (3, 4), (3,)),
    ]


def test_many_routes_to_one_end_are_each_the_cheapest(db):
    rng, rows = random.Random(1), grid(14, seed=1)
    turns = [[a[0], b[0]] for a, b in itertools.permutations(rows, 2) if {*a[1:3]} & {*b[1:3]}]
    load_town(db, rows, restrictions=[(turn, INF) for turn in rng.sample(turns, 600)])
    oracle = Town(rows, restrictions=db("SELECT * FROM turns"))
    starts = [*range(2, 196, 12)]
    expected = [cost for start in starts if (cost := oracle.cost(start, 100))]
    plain = paths_in(db.call("kp_trsp", "edges", "turns", starts, 100))
    db.call("kp_create_index", "edges")
    indexed = paths_in(db.call("kp_trsp", "edges", "turns", starts, 100))
    assert [path[0] for path in plain] == [path[0] for path in indexed] == expected


def test_a_leg_that_cannot_be_driven_is_missing_unless_strict(db):
    load_town(db, LINE)
    question = "kp_trspVia", "edges", "turns", [1, 4, 3, 2, 99, 1, 2]
    assert [*legs_in(db.call(*question))] == [1, 2, 3, 6]
    assert [*legs_in(db.call(*question, u_turn_on_edge=False))] == [1, 3, 6]
    assert db.call(*question, strict=True) == db.call("kp_trspVia", "edges", "turns", [1]) == []


def test_restrictions_come_in_any_form_that_edges_do(db):
    load_town(db, LINE, restrictions=[([1, 2], 9), (None, 5), ([], 5), ([1, 3], 5), ([77], 5)])
    db("""CREATE DOMAIN edge AS integer; CREATE DOMAIN edges_driven AS bigint[];
          PREPARE prepared AS SELECT * FROM turns;
          INSERT INTO turns SELECT array_agg(id), 1 FROM generate_series(1, 99999) AS id""")
    types = "int2[]", "int4[]", "numeric[]", "float4[]", "float8[]", "edge[]", "edges_driven"
    for restrictions in [
        "turns",
        "prepared",
        """SELECT 9::int2 AS "COST", '[5:6]={1,2}'::int[] AS "Path";""",
        *(f"SELECT path::{type}, cost FROM turns WHERE cost > 1" for type in types),
    ]:
        assert step_costs(db, restrictions) == [1, 10, 1], restrictions
    assert step_costs(db, "SELECT * FROM turns WHERE false") == [1, 1, 1]


def test_a_bad_restriction_is_named(db):
    db.load(LINE)
    for values, sqlstate, message in [
        ("ARRAY[1, 2], -1", "22023", "restriction 2 has the cost -1"),
        ("ARRAY[1, 2], 'NaN'::float8", "22023", "restriction 2 has the cost NaN"),
        ("ARRAY[1, 2], NULL", "22004", "row 2 of the restrictions has a NULL cost"),
        ("ARRAY[1, NULL], 1", "22004", "restriction 2 holds a NULL"),
        (
            "ARRAY[1, 2.5], 1",
            "22023",
            "restriction 2 holds a NULL, or a number that is not a whole",
        ),
        ("ARRAY[[1, 2]], 1", "22023", "restriction 2 must have one dimension"),
    ]:
        with db.fails(sqlstate, message):
            step_costs(
                db, f"SELECT * FROM (VALUES (ARRAY[1], 0), ({values})) AS turns (path, cost)"
            )
    with db.fails("42703", 'no column "path"'):
        step_costs(db, "SELECT 1 AS cost")


@pytest.mark.parametrize(
    "path",
    [
        "2",
        "'{1,2}'",
        "'1, 2'",
        "jsonb '[1, 2]'",
        "ARRAY['1', '2']",
        "ARRAY[[1, 2]]",
        "ARRAY[1, 2.2]",
    ],
)
def test_the_hint_for_a_path_works(db, path):
    db.load(LINE)
    restrictions = "SELECT {}, 9 AS cost FROM (SELECT " + path.replace("{", "{{").replace("}", "}}")
    restrictions += " AS path) AS turns"
    with pytest.raises(Exception, match="path") as caught:
        step_costs(db, restrictions.format("path"))
    mended = re.search(r"(?:elect|with) (.* AS path)", caught.value.diag.message_hint)[1]
    assert step_costs(db, restrictions.format(mended)) == [1, 10, 1]


def test_a_search_keeps_to_the_memory_limit_and_the_next_call_is_unharmed(db):
    rows = grid(100)
    load_town(db, rows, restrictions=[([row[0]], INF) for row in rows if 10000 in row[1:3]])
    db.call("kp_create_index", "edges")
    db("SET kpaths.max_memory = '1MB'")
    with db.fails("54000", "kpaths.max_memory"):
        db.call("kp_trsp", "edges", "turns", 1, 10000)
    db("RESET kpaths.max_memory")
    assert db.call("kp_trsp", "edges", "turns", 1, 10000) == []
    assert sum(step_costs(db, "turns", 1, 9999)) == 197


def test_the_rows_are_pgroutings_where_it_can_be_trusted(db):
    db.extension("pgrouting")
    for seed in range(25):
        rng, rows = random.Random(seed), tieless_graph(seed, vertices=8, edges=16)
        turns = [[a[0], b[0]] for a, b in itertools.permutations(rows, 2) if {*a[1:3]} & {*b[1:3]}]
        load_town(
            db,
            rows,
            restrictions=[(turn, rng.choice([2.0**20, INF])) for turn in rng.sample(turns, 25)],
        )
        for _ in range(8):
            question = EDGES, "SELECT * FROM turns", *rng.sample(vertices_of(rows), 2)
            assert db.call("kp_trsp", *question) == db.call("pgr_trsp", *question)
