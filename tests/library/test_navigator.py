import itertools
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

import kpaths
from kpaths import Graph, Navigator, Point
from tests.graphs import INF, grid, vertices_of
from tests.towns import Town, town

SEEDS = 200
SQUARE = [(1, 1, 2, 10, 10), (2, 2, 3, 10, 10), (3, 3, 4, 10, 10), (4, 4, 1, 10, 10)]


def cases(restricted):
    """A navigator, its oracle and some places, under every mix of the options."""
    for seed in range(SEEDS):
        rng = random.Random(seed)
        rows, points, restrictions = town(seed)
        restrictions = restrictions if restricted else None
        directed, side, dead_ends = rng.random() < 0.7, rng.choice("rrlb"), rng.random() < 0.4
        graph = Graph.from_rows(rows, directed)
        graph = graph.with_hierarchy() if seed % 2 else graph
        navigator = Navigator(graph, restrictions, driving_side=side, turns_at_dead_ends=dead_ends)
        oracle = Town(rows, directed, side, restrictions, dead_ends)
        yield navigator, oracle, [*vertices_of(rows)[:3], *points.values()], rng


def ours(place):
    return place if isinstance(place, int) else Point(*place)


def check_is_drivable(oracle, path):
    """Each step is a lane between the path's vertices, and none is forbidden."""
    for position, (ends, edge) in enumerate(
        zip(itertools.pairwise(path.vertices), path.edges, strict=True)
    ):
        assert oracle.turn_cost(path.edges[: position + 1]) < INF
        assert any(
            lane.edge == edge
            and all(
                isinstance(end, Point) or end == own
                for end, own in zip(ends, lane[2:4], strict=True)
            )
            for lane in oracle.lanes
        )


@pytest.mark.parametrize("restricted", [False, True])
def test_routes_and_matrices_are_the_cheapest_there_are(restricted):
    for navigator, oracle, places, rng in cases(restricted):
        origins, ends = (rng.sample(places, rng.randint(1, 5)) for _ in range(2))
        matrix = navigator.cost_matrix(map(ours, origins), map(ours, ends))
        for origin, row in zip(origins, matrix, strict=True):
            for end, cost in zip(ends, row, strict=True):
                path, expected = navigator.route(ours(origin), ours(end)), oracle.cost(origin, end)
                assert (path and path.cost) == expected
                assert cost == (INF if expected is None else expected)
                if path:
                    check_is_drivable(oracle, path)


def test_what_one_origin_teaches_does_not_mislead_the_next(monkeypatch):
    monkeypatch.setattr("kpaths.routing.restricted.UNGUIDED_EFFORT", 10**6)
    for navigator, oracle, places, _ in cases(restricted=True):
        costs = [[oracle.cost(origin, end) for end in places] for origin in places]
        expected = [[INF if cost is None else cost for cost in row] for row in costs]
        assert navigator.cost_matrix(map(ours, places), map(ours, places)) == expected


@pytest.mark.parametrize("dead_ends", [False, True])
def test_a_matrix_in_a_city_has_the_costs_of_its_routes(dead_ends):
    for seed in range(8):
        rng = random.Random(seed)
        rows = [(*row[:4], rng.choice([row[4], -1])) for row in grid(16, seed or None)]
        graph = Graph.from_rows(rows).with_hierarchy()
        restrictions = []
        for vertex in rng.choices(graph.vertices, k=250):
            path = []
            while len(path) < rng.randint(2, 4) and (arcs := graph.out_arcs(vertex)):
                _, vertex, _, _, edge = rng.choice(arcs)
                path.append(edge)
            restrictions.append((path, rng.choice([30, INF])))
        navigator = Navigator(graph, restrictions, turns_at_dead_ends=dead_ends)
        places = [*graph.vertices[::5], *(Point(row[0], 0.25, "l") for row in rows[::9])]
        for end in rng.sample(places, 4):
            paths = [navigator.route(origin, end) for origin in places]
            assert navigator.cost_matrix(places, [end]) == [[p.cost if p else INF] for p in paths]


@pytest.mark.parametrize("restrictions", [None, []])
def test_a_question_about_no_places_has_an_empty_answer(restrictions):
    navigator = Navigator(Graph.from_rows(SQUARE).with_hierarchy(), restrictions)
    assert navigator.cost_matrix([], [1]) == navigator.via([]) == navigator.via([1]) == []
    assert navigator.cost_matrix([1], []) == [[]]


@pytest.mark.parametrize("turns", [False, True])
def test_a_route_through_stops_is_the_cheapest_as_a_whole(turns):
    for navigator, oracle, places, rng in cases(restricted=True):
        for _ in range(4):
            stops = rng.choices(places, k=rng.randint(3, 5))
            if any(oracle.spots(a) == oracle.spots(b) for a, b in itertools.pairwise(stops)):
                continue
            legs = navigator.via(map(ours, stops), turns_at_stops=turns)
            assert len(legs) == len(stops) - 1
            first = 0
            for last in [*(n for n, leg in enumerate(legs) if leg is None), len(legs)]:
                if last > first:
                    expected = oracle.cost(*stops[first : last + 1], turns_at_stops=turns)
                    assert sum(leg.cost for leg in legs[first:last]) == expected
                if last < len(legs):
                    assert oracle.cost(*stops[first : last + 2], turns_at_stops=turns) is None
                first = last + 1


@pytest.mark.parametrize("restricted", [False, True])
def test_reach_gives_the_least_cost_of_entering_each_edge(restricted):
    for navigator, oracle, places, rng in cases(restricted):
        place, limit = rng.choice(places), rng.choice([0, 3, 9, INF])
        spans = navigator.reach(ours(place), limit)
        found = {(span.edge, span.start, span.stop < span.start): span.start_cost for span in spans}
        assert len(found) == len(spans)
        assert found == {
            way: cost for way, cost in oracle.entry_costs(place).items() if cost <= limit
        }


@pytest.mark.parametrize("restricted", [False, True])
def test_inbound_reach_gives_the_cost_of_a_route_from_each_edge(restricted):
    for navigator, oracle, places, rng in cases(restricted):
        place = rng.choice(places)
        spans = navigator.reach(ours(place), INF, inbound=True)
        for edge in {lane.edge for lane in oracle.lanes if lane.tail != lane.head}:
            costs = [
                span.start_cost + lane.weight * abs(span.start - 0.375)
                for span in spans
                for lane in oracle.lanes
                if span.edge == lane.edge == edge and lane.backward == (span.start < span.stop)
                if min(span.start, span.stop) < 0.375 < max(span.start, span.stop)
            ]
            assert min(costs, default=None) == oracle.cost((edge, 0.375, "b"), place)


@pytest.mark.parametrize("restricted", [False, True])
def test_alternatives_start_with_the_route_and_keep_the_rules(restricted):
    for navigator, oracle, places, rng in cases(restricted):
        origin, end = rng.sample(places, 2)
        paths = navigator.alternatives(ours(origin), ours(end), 4, max_stretch=9, max_overlap=1)
        assert (paths[0].cost if paths else None) == oracle.cost(origin, end)
        assert len(set(paths)) == len(paths)
        for path in paths:
            check_is_drivable(oracle, path)


@pytest.mark.parametrize("hierarchy", [False, True])
def test_alternatives_in_a_city_differ_and_take_no_forbidden_turn(hierarchy):
    rng, rows = random.Random(1), grid(30, seed=1)
    graph = Graph.from_rows(rows).with_hierarchy() if hierarchy else Graph.from_rows(rows)
    banned = {
        tuple(rng.sample([arc.edge for arc in graph.out_arcs(vertex)], 2))
        for vertex in rng.choices(graph.vertices, k=900)
    }
    navigator = Navigator(graph, [(turn, INF) for turn in banned])
    weight, found = {row[0]: row[3] for row in rows}, 0
    for _ in range(20):
        ends = Point(rng.randint(1, 300), 0.5), Point(rng.randint(1400, 1700), 0.5)
        paths = navigator.alternatives(*ends)
        found += len(paths)
        for path in paths:
            assert not any(a == b or (a, b) in banned for a, b in itertools.pairwise(path.edges))
            ends_cost = (weight[path.edges[0]] + weight[path.edges[-1]]) / 2
            assert path.cost == sum(map(weight.get, path.edges)) - ends_cost <= 1.4 * paths[0].cost
        for cheaper, dearer in itertools.combinations(paths, 2):
            shared = set(cheaper.edges[1:-1]) & set(dearer.edges[1:-1])
            assert sum(map(weight.get, shared)) <= 0.6 * cheaper.cost
    assert found >= 50


def test_alternatives_between_vertices_are_those_of_the_graph():
    graph = Graph.from_rows(grid(20, seed=2))
    for ends in (1, 400), (20, 381), (45, 300):
        assert Navigator(graph).alternatives(*ends) == kpaths.alternatives(graph, *ends)


def test_an_alternative_may_leave_and_arrive_the_other_way():
    paths = Navigator(Graph.from_rows(SQUARE)).alternatives(Point(1, 0.5), Point(3, 0.4))
    assert list(map(str, paths)) == ["1@0.5-2-3-3@0.4 (19)", "1@0.5-1-4-3@0.4 (21)"]


def test_a_long_restriction_is_dodged_by_a_dearer_start():
    rows = [(1, 1, 2, 1), (2, 1, 2, 2), (3, 2, 3, 1), (4, 3, 4, 1)]
    assert Navigator(Graph.from_rows(rows), [([1, 3, 4], INF)]).route(1, 4).edges == [2, 3, 4]


def test_a_stop_that_is_repeated_does_not_end_a_restriction():
    navigator = Navigator(Graph.from_rows(SQUARE), [([1, 2, 3], 7)])
    legs = navigator.via([1, 2, Point(2, 0.5), Point(2, 0.5), 3, 4])
    assert [leg.cost for leg in legs] == [10, 5, 0, 5, 17]


def test_without_restrictions_a_route_turns_at_a_stop_only_if_it_must():
    navigator = Navigator(Graph.from_rows([*SQUARE, (5, 1, 5, 10, 10)]))
    legs = navigator.via([1, Point(1, 0.5), 5, 1], turns_at_stops=False)
    assert list(map(str, legs)) == ["1-1@0.5 (5)", "1@0.5-2-3-4-1-5 (45)", "5-1 (10)"]


def test_a_point_lies_on_every_row_with_its_edges_id():
    navigator = Navigator(Graph.from_rows([(7, 1, 2, 10), (7, 2, 1, 30)]).with_hierarchy())
    assert navigator.cost_matrix([Point(7, 0.5)], [1, 2]) == [[15, 5]]


def test_vertices_may_have_any_labels():
    graph = Graph.from_arcs([("a", "b", 4), ("b", (0, 1), 4)])
    assert Navigator(graph, []).route(Point(0, 0.25), (0, 1)).vertices == [
        Point(0, 0.25),
        "b",
        (0, 1),
    ]


def test_threads_can_share_a_navigator():
    navigator = Navigator(Graph.from_rows(grid(30, seed=3)).with_hierarchy(), [([1, 3], INF)])
    ends = [Point(edge, 0.5) for edge in range(1, 1700, 17)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(navigator.route, ends, ends[::-1]))
    assert found == list(map(navigator.route, ends, ends[::-1]))


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda g: Point(1, 1.5), kpaths.InvalidValueError, "edge 1 has the fraction 1.5"),
        (lambda g: Point(1, INF - INF), kpaths.InvalidValueError, "fraction NaN"),
        (lambda g: Point(1, 0.5, "up"), kpaths.InvalidValueError, "side 'up'"),
        (lambda g: Point("a", 0.5), kpaths.ElementTypeError, "not a number"),
        (lambda g: Navigator(g, driving_side="x"), kpaths.InvalidValueError, "driving_side"),
        (lambda g: Navigator(g, [([1], 1), ([2], -1)]), kpaths.InvalidValueError, "restriction 2"),
        (lambda g: Navigator(g, [(1, 2)]), kpaths.ElementTypeError, "path of restriction 1"),
        (lambda g: Navigator(g, [(1, 2, 3)]), kpaths.LengthError, "restriction 1 has 3 fields"),
        (lambda g: Navigator(g).route(Point(9, 0.5), 1), kpaths.InvalidValueError, "edge 9"),
        (lambda g: Navigator(g).route(9, 1), kpaths.UnknownVertexError, "vertex 9"),
        (lambda g: Navigator(g).reach(1, -1), kpaths.InvalidValueError, "limit"),
    ],
)
def test_bad_input_names_its_cause(make, error, message):
    with pytest.raises(error, match=message):
        make(Graph.from_rows(SQUARE))
