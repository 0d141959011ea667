"""Components, bridges and articulation points, against their definitions and live pgRouting."""

import random

import pytest

from tests import connectivity as expected
from tests.database import EDGES
from tests.graphs import grid, multigraph, read_edges, tieless_graph

FUNCTIONS = "connectedComponents", "strongComponents", "bridges", "articulationPoints"


def member_rows(components):
    members = [(component[0], node) for component in components for node in component]
    return [(seq, *member) for seq, member in enumerate(members, 1)]


def check(db, edges, rows):
    assert [db.call(f"kp_{function}", edges) for function in FUNCTIONS] == [
        member_rows(expected.connected(rows)),
        member_rows(expected.strong(rows)),
        [(edge,) for edge in expected.bridges(rows)],
        [(node,) for node in expected.articulation_points(rows)],
    ]


def test_random_graphs_agree_with_the_definitions(db):
    for seed in range(80):
        rows = multigraph(seed, vertices=10, edges=14, costs=(-1, -1, -1, 0, 1, 2))
        db.load(rows)
        check(db, EDGES, rows)


def test_a_row_with_two_costs_is_one_edge(db):
    db.load([(7, 1, 2, 5, 9), (8, 2, 3, 1, -1), (9, 3, 2, 1, -1), (10, 1, 1, 1, 1)])
    assert db.call("kp_bridges", "edges") == [(7,)]
    assert db("SELECT kp_bridges('edges'), kp_articulationPoints('edges')") == [(7, 2)]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_no_edges_or_null_give_no_rows(db, function):
    db.load([(1, 1, 2, -1, -1)])
    for edges in "edges", f"{EDGES} LIMIT 0", None:
        assert db.call(f"kp_{function}", edges) == []


def test_an_index_is_followed_as_edges_close_open_and_go(db):
    rng = random.Random(1)
    db.load(grid(4))
    db("SELECT kp_create_index('edges')")
    for _ in range(30):
        check(db, "edges", db(EDGES))
        costs, ids = rng.choices([-1, -1, 1], k=2), rng.sample(range(1, 25), 3)
        db("UPDATE edges SET cost = %s, reverse_cost = %s WHERE id = ANY (%s)", *costs, ids)
        if rng.random() < 0.3:
            db("DELETE FROM edges WHERE id = %s", rng.randint(1, 24))


def test_pgrouting_agrees(db):
    """It takes a row with two different costs for two edges."""
    db.extension("pgrouting")
    edges = "SELECT id, source, target, 1 AS cost, sign(reverse_cost) AS reverse_cost FROM edges"
    for seed in range(30):
        db.load(tieless_graph(seed, edges=10 + seed // 2))
        for function in FUNCTIONS:
            assert db.call(f"kp_{function}", edges) == db.call(f"pgr_{function}", edges)


def test_bremen_has_the_components_that_networkx_finds(db):
    rows = read_edges("bremen-time/edges.csv.gz")
    db.load(rows)
    assert db.call("kp_strongComponents", "edges") == member_rows(expected.strong(rows))
