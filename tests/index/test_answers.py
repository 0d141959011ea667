"""An index changes the speed, never the answer."""

import random

import pytest

from tests.database import paths_in
from tests.graphs import (
    arcs_of,
    cost_along,
    grid,
    multigraph,
    read_edges,
    tieless_graph,
    vertices_of,
)
from tests.index.support import cost, is_fresh, reads, refresh, unindexed

EDGES = unindexed("edges")


def test_every_function_gives_the_same_rows(db, index):
    db.load([])
    index(db, "edges")
    for seed in range(30):
        db.load(tieless_graph(seed))
        refresh(db, "edges")
        rng = random.Random(seed)
        (a, b), some, others = (rng.choices(range(1, 16), k=k) for k in (2, 5, 4))
        for function, arguments, options in (
            ("kp_dijkstra", (a, b), {}),
            ("kp_dijkstra", (some, others), {}),
            ("kp_dijkstraCost", (some, b), {}),
            ("kp_dijkstraCostMatrix", (some,), {}),
            ("kp_dijkstraVia", (some,), {"u_turn_on_edge": seed % 3 == 0}),
            ("kp_dijkstraNear", (some, others), {"cap": 2}),
            ("kp_dijkstraNearCost", (some, b), {}),
            ("kp_drivingDistance", (some, 2.0**40), {"equicost": seed % 3 == 0}),
            ("kp_ksp", (some, b, 6), {}),
            ("kp_kspCost", (a, b, 6), {"loops": True}),
            ("kp_sidetracks", (b,), {}),
            ("kp_alternatives", (a, b), {"max_stretch": 1000}),
        ):
            for directed in True, False:
                ours = db.call(function, "edges", *arguments, **options, directed=directed)
                assert ours == db.call(function, EDGES, *arguments, **options, directed=directed)


def test_costs_are_the_same_on_multigraphs(db, index):
    db.load([])
    index(db, "edges")
    for seed in range(40):
        rows, directed = multigraph(seed, 12, 30), seed % 3 > 0
        db.load(rows)
        refresh(db, "edges")
        vertices, arcs = vertices_of(rows), arcs_of(rows, directed)
        expected = db.call("kp_dijkstraCostMatrix", EDGES, vertices, directed)
        assert db.call("kp_dijkstraCostMatrix", "edges", vertices, directed) == expected
        paths = paths_in(db.call("kp_dijkstra", "edges", vertices, vertices, directed))
        assert [(n[0], n[-1], cost_along(arcs, n, edges)) for _, n, edges in paths] == expected


def test_costs_are_the_same_in_bremen_before_and_after_a_change(db, index):
    rows = read_edges("bremen-time/edges.csv.gz")
    db.load(rows)
    index(db, "edges")
    vertices = random.Random(1).sample(vertices_of(rows), 101)
    for directed in True, False:
        ours, read = (
            db.call("kp_dijkstraCostMatrix", e, vertices, directed) for e in ("edges", EDGES)
        )
        assert [row[:2] for row in ours] == [row[:2] for row in read]
        assert [row[2] for row in ours] == pytest.approx([row[2] for row in read], rel=1e-12)
        db("UPDATE edges SET cost = cost * (id % 7 - 0.3) WHERE id % 5 = 0")
        refresh(db, "edges")


def test_a_fresh_index_reads_nothing_and_a_stale_one_once_per_version(roads):
    other = roads.another()
    assert (reads(roads), reads(other)) == (0, 0)
    for _ in range(2):
        roads("UPDATE edges SET cost = cost + 1")
        assert (is_fresh(other), reads(other), reads(other)) == (False, 1, 0)
    with roads.connection.transaction():
        roads("UPDATE edges SET cost = cost + 1")
        assert (reads(roads), cost(roads)) == (1, 8)
        refresh(roads)
        assert (is_fresh(roads), reads(roads)) == (True, 0)
    assert (is_fresh(other), reads(other), reads(roads), cost(other)) == (True, 0, 0, 8)


def test_kp_indexes_describes_the_index(roads, hierarchy):
    sql = (
        "SELECT edges::text, hierarchy, fresh, vertex_count, edge_count, bytes > 0 FROM kp_indexes"
    )
    assert roads(sql) == [("roads", hierarchy, True, 4, 4, True)]


def test_managing_what_is_not_there_or_already_there(roads):
    with roads.fails("42710", "roads", "kp_refresh_index"):
        roads("SELECT kp_create_index('roads')")
    for function in "kp_refresh_index", "kp_drop_index":
        with roads.fails("42704", "edges", "kp_create_index"):
            roads(f"SELECT {function}('edges')")


def test_bad_edges_leave_no_index_and_fail_as_reading_does(roads):
    roads("UPDATE edges SET cost = NULL WHERE id = 3")
    for call in (
        "kp_create_index('edges')",
        "kp_refresh_index('roads')",
        "kp_dijkstra('roads', 1, 4)",
    ):
        with roads.fails("22004", "edge 3"):
            roads(f"SELECT {call}")
    assert roads("SELECT edges::text, fresh FROM kp_indexes") == [("roads", False)]


def test_a_graph_without_small_separators_keeps_a_plain_index(db):
    rng = random.Random(1)
    db.load([(id, rng.randrange(20_000), rng.randrange(20_000), 1, 1) for id in range(80_000)])
    db("SELECT kp_create_index('edges')")
    assert ["no small separators" in notice for notice in db.notices] == [True]
    assert db("SELECT hierarchy, fresh FROM kp_indexes") == [(False, True)]
    assert cost(db, "edges") > 0


def test_a_long_build_reports_its_progress_and_can_be_cancelled(db):
    db.load(grid(600))
    db.connection.add_notice_handler(lambda _: db.connection.cancel())
    with db.fails("57014"):
        db("SELECT kp_create_index('edges')")
    assert "% of vertices ordered" in db.notices[0]
    assert db("TABLE kp_indexes") == db("SELECT FROM pg_trigger WHERE tgname ~ 'kpaths'") == []
