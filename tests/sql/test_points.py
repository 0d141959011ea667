"""The withPoints family, against a graph in which the points are vertices."""

import itertools
import random

import pytest

from tests.database import EDGES, paths_in
from tests.graphs import all_simple_paths, cost_along, grid, tieless_graph, vertices_of
from tests.towns import Town, distances, legs_in, load_town, towns

in_every_state = pytest.mark.parametrize("state", ["plain", "indexed", "changed"])
STREET = [(1, 1, 2, 10, 20)]


def split_towns(db, state, seeds=20):
    for rng, rows, places, _, options in towns(db, seeds, state):
        points = {node: place for node, place in places.items() if node < 0}
        yield rng, Town(rows, **options).split(points), places, options


def costs(db, points, start, end, *side, **options):
    rows = db.call("kp_withPointsCost", "edges", points, start, end, *side, **options)
    return [row[2] for row in rows]


@in_every_state
def test_routes_and_costs_are_the_cheapest_there_are(db, state):
    for rng, arcs, places, options in split_towns(db, state):
        nodes = sorted(places)
        matrix = db.call("kp_withPointsCostMatrix", "edges", "points", nodes, **options)
        assert matrix == [
            (start, end, cost)
            for start in nodes
            for end, cost in sorted(distances(arcs, [start]).items())
            if start != end
        ]
        starts, ends = (rng.sample(nodes, rng.randint(1, 6)) for _ in range(2))
        expected = [row for row in matrix if row[0] in starts and row[1] in ends]
        assert db.call("kp_withPointsCost", "edges", "points", starts, ends, **options) == expected
        for details in False, True:
            rows = db.call(
                "kp_withPoints", "edges", "points", starts, ends, details=details, **options
            )
            paths = paths_in(rows)
            assert [(nodes[0], nodes[-1], cost) for cost, nodes, _ in paths] == expected
            assert details or all(node > 0 for _, nodes, _ in paths for node in nodes[1:-1])


def distinct_interior(rng, rows, sides):
    """Points that leave no doubt about the order in which they are passed."""
    busy = rng.choices([row[0] for row in rows], k=3)
    fractions = rng.sample(range(1, 16), 7)
    return {
        -pid: (rng.choice(busy), at / 16, rng.choice(sides)) for pid, at in enumerate(fractions, 1)
    }


def test_details_list_every_point_that_is_passed_and_k_paths_miss_none(db):
    for seed, (rng, rows, _, _, options) in enumerate(towns(db, 100, "plain")):
        rows = [row for row in rows if row[1] != row[2]] or STREET
        points = distinct_interior(rng, rows, "rlb")
        load_town(db, rows, points)
        if seed % 5 == 1:
            db.call("kp_create_index", "edges")
        arcs = Town(rows, **options).split(points)
        options |= {"details": True}
        starts, ends = (rng.sample([*points, *vertices_of(rows)], 3) for _ in range(2))
        for cost, *steps in paths_in(
            db.call("kp_withPoints", "edges", "points", starts, ends, **options)
        ):
            assert cost == cost_along(arcs, *steps)
        found = paths_in(
            db.call("kp_withPointsKSP", "edges", "points", starts, ends, 9999, **options)
        )
        expected = [
            path
            for start, end in itertools.product(sorted(starts), sorted(ends))
            for path in all_simple_paths(arcs, start, end)
            if start != end
        ]
        assert sorted(found) == sorted(expected)
        assert [path[0] for path in found] == [path[0] for path in expected]
        if seed % 5 == 1:
            db.call("kp_drop_index", "edges")


@in_every_state
def test_the_first_of_k_paths_is_the_shortest_wherever_the_points_lie(db, state):
    for _, _, places, options in split_towns(db, state, seeds=15):
        question = "edges", "points", [*places], [*places]
        paths = paths_in(db.call("kp_withPointsKSP", *question, 1, **options))
        expected = db.call("kp_withPointsCost", *question, **options)
        assert [(nodes[0], nodes[-1], cost) for cost, nodes, _ in paths] == expected


@in_every_state
def test_each_leg_through_stops_is_the_cheapest(db, state):
    for rng, arcs, places, options in split_towns(db, state, seeds=15):
        stops = rng.choices([*places], k=6)
        legs = legs_in(db.call("kp_withPointsVia", "edges", "points", stops, **options))
        assert {leg: path[0] for leg, path in legs.items()} == {
            leg: distances(arcs, [start])[end]
            for leg, (start, end) in enumerate(itertools.pairwise(stops), 1)
            if start != end and end in distances(arcs, [start])
        }
        onward = db.call(
            "kp_withPointsVia", "edges", "points", stops, u_turn_on_edge=False, **options
        )
        assert legs_in(onward).keys() == legs.keys()
        strict = db.call("kp_withPointsVia", "edges", "points", stops, strict=True, **options)
        assert bool(strict) == (len(legs) == 5)


@in_every_state
def test_driving_distance_gives_a_tree_of_all_within_reach(db, state):
    for rng, arcs, places, options in split_towns(db, state):
        roots = [root for root in rng.sample([*places], 3) if root > 0 or root in arcs]
        limit, equicost = rng.choice([0, 1, 2.5, 7, 99]), rng.random() < 0.5
        question = "kp_withPointsDD", "edges", "points", roots, limit
        options |= {"equicost": equicost}
        detailed, plain = db.call(*question, details=True, **options), db.call(*question, **options)
        for group in [roots] if equicost else [[root] for root in roots]:
            expected = {
                node: cost for node, cost in distances(arcs, group).items() if cost <= limit
            }
            assert {row[4]: row[7] for row in detailed if row[2] in group} == expected
            assert {row[4]: row[7] for row in plain if row[2] in group} == {
                node: cost
                for node, cost in expected.items()
                if node > 0 or node in group or not ends_of(db, places[node][0]) <= expected.keys()
            }
        for rows in detailed, plain:
            tree = {(row[2], row[4]): row for row in rows}
            for _, depth, root, pred, node, _, cost, agg_cost in rows:
                before = tree[root, pred]
                assert (depth, agg_cost) == (before[1] + (node != root), before[7] + cost)


def ends_of(db, edge):
    return set(db("SELECT source, target FROM edges WHERE id = %s", edge)[0])


@pytest.mark.parametrize(
    ("side", "expected"), [("r", [3, 23, 27, 7]), ("l", [24, 14, 6, 16]), ("b", [3, 14, 6, 7])]
)
def test_a_side_decides_which_direction_passes_a_point(db, side, expected):
    db.load(STREET)
    points = f"SELECT 1 AS edge_id, 0.3 AS fraction, '{side}' AS side"
    assert costs(db, points, [1, 2], -1) + costs(db, points, -1, [1, 2]) == pytest.approx(expected)


def test_the_driving_side_goes_by_position_or_by_name(db):
    load_town(db, STREET, {-1: (1, 0.25, "r")})
    db.extension("kpaths_pgrouting")
    for arguments, cost in {
        "": 27.5,
        ", 'r'": 27.5,
        ", 'L'": 5,
        ", 'b', true": 5,
        ", 'l'::text, directed => true": 5,
        ", driving_side => 'l'": 5,
        ", true, driving_side => 'l'": 5,
        ", false": 2.5,
        ", 'r', false": 2.5,
    }.items():
        for ends in "-1, 1", "ARRAY[-1], ARRAY[1]", "'SELECT -1 AS source, 1 AS target'":
            call = f"pgr_withPointsCost('edges', 'points', {ends}{arguments})"
            assert db.value(f"SELECT agg_cost FROM {call}") == cost
    with db.fails("22023", "driving_side must be r, l or b"):
        costs(db, "points", -1, 1, "x")


def test_without_details_the_steps_along_one_edge_are_one(db):
    load_town(db, STREET, {-1: (1, 0.25, "r"), -2: (1, 0, "l"), -3: (1, 1, "r")})
    assert [row[4:7] for row in db.call("kp_withPoints", "edges", "points", -1, 1)] == [
        (-1, 1, 27.5),
        (1, -1, 0),
    ]
    rows = db.call("kp_withPoints", "edges", "points", -2, -3, details=True)
    assert [row[4:7] for row in rows] == [
        (-2, 1, 0),
        (1, 1, 2.5),
        (-1, 1, 7.5),
        (2, 1, 0),
        (-3, -1, 0),
    ]


def test_a_route_turns_at_a_stop_only_where_kp_dijkstravia_would(db):
    for seed in range(15):
        rng, rows = random.Random(seed), tieless_graph(seed)
        load_town(db, rows)
        stops, options = rng.choices(range(1, 16), k=8), {"u_turn_on_edge": False}
        expected = db.call("kp_dijkstraVia", "edges", stops, **options)
        assert db.call("kp_withPointsVia", "edges", "points", stops, **options) == expected


def test_heap_paths_adds_further_paths(db):
    load_town(db, grid(4, seed=1), {-1: (1, 0.5, "b"), -2: (24, 0.5, "r")})
    first = paths_in(db.call("kp_withPointsKSP", "edges", "points", -1, -2, 2))
    more = paths_in(db.call("kp_withPointsKSP", "edges", "points", -1, -2, 2, heap_paths=True))
    assert more[:2] == first
    assert 2 < len(set(more)) == len(more) <= 4


@pytest.mark.parametrize(
    "points",
    [
        "SELECT 1 AS edge_id, 0.25 AS fraction, 'r' AS side;",
        """SELECT 1.0 AS "PID", 1::float4 AS "Edge_Id", 0.25::float4 AS "FRACTION", 'R'::varchar AS "Side" """,
        "SELECT 1::int2 AS pid, 1 AS edge_id, 0.25 AS fraction, 'r'::char(3) AS side",
        """SELECT 1 AS edge_id, 0.25 AS fraction, 'r'::"char" AS side""",
        "SELECT * FROM points UNION ALL SELECT * FROM points",
        "public.points",
        "prepared",
    ],
)
def test_points_come_in_any_form_that_edges_do(db, points):
    load_town(db, STREET, {-1: (1, 0.25, "r")})
    db("PREPARE prepared AS SELECT * FROM points")
    assert costs(db, points, -1, 1) == [27.5]


def test_no_side_is_both_and_no_points_is_dijkstra(db):
    load_town(db, STREET)
    assert costs(db, "SELECT 1 AS edge_id, 0.25 AS fraction", -1, 1) == [5]
    assert costs(db, "SELECT 1 AS edge_id, 0.25 AS fraction, NULL AS side", -1, 1) == [5]
    assert db.call("kp_withPoints", "edges", "points", 1, 2) == db.call(
        "kp_dijkstra", "edges", 1, 2
    )


def test_a_bad_point_is_named(db):
    db.load([*STREET, (2, 2, -8, 1, 1)])
    for values, sqlstate, message in [
        ("(7, 1, 1.5, 'r')", "22023", "point 7 has the fraction 1.5"),
        ("(7, 99, -0.1, 'r')", "22023", "point 7 has the fraction -0.1"),
        ("(7, 1, 'NaN'::float8, 'r')", "22023", "point 7 has the fraction NaN"),
        ("(7, 1, NULL::float8, 'r')", "22004", "point 7 has a NULL fraction"),
        ("(7, 1.5, 0.5, 'r')", "22023", "point 7 has edge_id 1.5"),
        ("(7, 1, 0.5, 'rechts')", "22023", "point 7 has the side 'rechts'"),
        ("(7, 1, 0.5, 'r'), (7, 1, 0.5, 'l')", "22023", "point 7 is at two places"),
        ("(0, 1, 0.5, 'r')", "22023", "point 0 has a pid that is not positive"),
        ("(8, 1, 0.5, 'r')", "22023", "point 8 is vertex -8"),
        ("(NULL::int, 1, 0.5, 'r')", "22004", "row 1 of the points has a NULL pid"),
    ]:
        with db.fails(sqlstate, message):
            costs(db, f"SELECT * FROM (VALUES {values}) AS p (pid, edge_id, fraction, side)", 1, 2)
    with db.fails("42703", 'no column "edge_id"', "Select eid AS edge_id"):
        costs(db, "SELECT 1 AS eid, 0.5 AS fraction", 1, 2)


def test_the_hint_for_a_fraction_works(db):
    db.load(STREET)
    points = "SELECT 1 AS edge_id, {} FROM (VALUES (1.0001)) AS p (fraction)"
    with db.fails("22023") as caught:
        costs(db, points.format("fraction"), 1, -1)
    mended = caught.value.diag.message_hint.removeprefix("Select ").partition(", or")[0]
    assert costs(db, points.format(mended), 1, -1) == [10]


def test_a_point_on_an_unknown_edge_gives_no_rows_and_a_notice(db):
    load_town(db, STREET, {-1: (1, 0.5, "b"), -2: (99, 0.5, "b")})
    assert costs(db, "points", [-1, -2, -3], 2) == [5]
    assert db.notices == ["no rows for points on unknown edges: point 2 (edge 99)"]
    assert db.call("kp_withPointsDD", "edges", "points", -2, 99) == []


@pytest.mark.parametrize("sides", ["rl", "b"])
def test_the_rows_are_pgroutings_where_it_can_be_trusted(db, sides):
    db.extension("pgrouting")
    for seed in range(20):
        rng = random.Random(seed)
        # Costs that are far apart, and still add up exactly in sixteenths.
        rows = tieless_graph(seed, vertices=8, edges=13)
        points = distinct_interior(rng, rows, sides)
        load_town(db, rows, points)
        nodes = [*points, *vertices_of(rows)]
        options = {"directed": seed % 4 > 0, "driving_side": rng.choice("rlb")}

        def same(name, columns, *arguments, options=options, **more):
            values = EDGES, "SELECT * FROM points", *arguments, *(options | more).values()
            marks = ["%s"] * (2 + len(arguments)) + [f"{key} => %s" for key in options | more]
            ours, theirs = (
                db(f"SELECT {columns} FROM {prefix}{name}({', '.join(marks)})", *values)
                for prefix in ("kp_", "pgr_")
            )
            assert sorted(ours) == sorted(theirs), (name, arguments, options, more)

        steps = "path_seq, node, edge, cost, agg_cost"
        same("withPointsCostMatrix", "*", nodes)
        for details in False, True:
            same("withPoints", steps, rng.sample(nodes, 4), rng.sample(nodes, 4), details=details)
        if db.value("SELECT pgr_version() < '3.6'"):
            same("withPointsKSP", f"path_id, {steps}", *rng.sample(nodes, 2), 3, details=True)
            same("withPointsDD", "node, agg_cost", rng.choice(nodes), 2**20, details=True)
        stops = rng.sample(nodes, 4)
        same(
            "withPointsVia",
            f"path_id, {steps.replace('edge', 'greatest(edge, -1)')}",
            stops,
            details=True,
        )


def test_points_are_not_read_where_there_is_nothing_to_route(db):
    db.load([(1, 1, 2, 1)])
    bad = "SELECT 1 AS pid, 1 AS edge_id, 1.5 AS fraction"
    assert db("SELECT * FROM kp_withPointsVia('edges', %s, '{}'::bigint[])", bad) == []
    assert db("SELECT * FROM kp_withPointsDD('TABLE edges LIMIT 0', %s, 1, 5, 'b')", bad) == []
