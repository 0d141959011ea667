"""Tours, against brute force, the exact solver and tours that are known to be the best."""

import itertools
import math
import random
from array import array

import numpy
import pytest

import kpaths
from kpaths import tsp, tsp_euclidean
from kpaths.kernels.budget import Budget
from kpaths.kernels.tour.exact import cheapest_order
from kpaths.kernels.tour.legs import Circuit, legs_of_matrix, legs_of_points
from kpaths.kernels.tour.order import best_order
from tests.graphs import INF, grid

KINDS = list(itertools.product([None, 2], [True, False]))


def cost_of(matrix, stops):
    return sum(matrix[a][b] for a, b in itertools.pairwise(stops) if a != b)


def random_matrix(rng, stops, costs=range(100)):
    return [rng.choices(costs, k=stops) for _ in range(stops)]


def check(tour, matrix, start, end, round_trip):
    visits = tour.stops[:-1] if round_trip else tour.stops
    assert sorted(visits) == list(range(len(matrix)))
    assert visits[0] == start and end in (None, visits[-1])
    assert not round_trip or tour.stops[-1] == start
    assert tour.cost == pytest.approx(cost_of(matrix, tour.stops))


def test_a_few_stops_get_the_cheapest_tour_or_none():
    outcomes = set()
    for seed in range(400):
        rng = random.Random(seed)
        stops = rng.randint(1, 7)
        matrix = random_matrix(rng, stops, [0, 1, 2, 5, 9, 20, INF, INF, INF])
        start, *others = rng.sample(range(stops), stops)
        end, round_trip = rng.choice([None, *others[:1]]), rng.random() < 0.5
        least = min(
            cost_of(matrix, [start, *order, *[start] * round_trip])
            for order in itertools.permutations(others)
            if end is None or order[-1] == end
        )
        tour = tsp(matrix, start, end, round_trip)
        assert (tour.cost if tour else INF) == least, seed
        if tour:
            check(tour, matrix, start, end, round_trip)
        outcomes.add(tour is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize(("end", "round_trip"), KINDS)
@pytest.mark.parametrize("never", [100, 1e30, INF])
def test_the_search_comes_close_to_the_exact_solver(end, round_trip, never):
    found = least = 0
    for seed in range(8):
        matrix = random_matrix(random.Random(seed), 13 + seed % 3, [*range(100), *[never] * 40])
        matrix[2][1] = 5
        tour = tsp(matrix, 1, end, round_trip)
        check(tour, matrix, 1, end, round_trip)
        legs = legs_of_matrix(array("d", itertools.chain(*matrix)), len(matrix))
        circuit = Circuit(legs, 1, end, round_trip)
        found += tour.cost
        least += cost_of(matrix, circuit.stops_of(cheapest_order(circuit)) + [1] * round_trip)
    assert least <= found <= 1.02 * least


@pytest.mark.parametrize("side", [10, 24])
def test_a_lattice_is_toured_in_nearly_all_unit_steps(side):
    points = random.Random(1).sample(list(itertools.product(range(side), repeat=2)), side**2)
    tour = tsp_euclidean(points)
    check(tour, [[math.dist(a, b) for b in points] for a in points], 0, None, True)
    assert side**2 <= tour.cost <= 1.01 * side**2
    assert tsp_euclidean(numpy.array(points)) == tour


def test_a_cheap_one_way_tour_is_found_among_dear_legs():
    rng = random.Random(2)
    matrix, hidden = random_matrix(rng, 100, range(2, 100)), [0, *rng.sample(range(1, 100), 99), 0]
    for tail, head in itertools.pairwise(hidden):
        matrix[tail][head] = 1
    assert tsp(matrix) == (hidden, 100)


def test_stops_behind_one_way_streets_are_visited_in_the_only_possible_order():
    rng = random.Random(3)
    rank = [0, *rng.sample(range(1, 60), 59)]
    matrix = [[rng.random() if a < b else None for b in rank] for a in rank]
    assert [rank[stop] for stop in tsp(matrix, round_trip=False).stops] == list(range(60))
    assert tsp(matrix) is None


@pytest.mark.parametrize("stops", [5, 30])
def test_an_infinite_leg_is_a_last_resort_but_better_than_none(stops):
    ring = [(a + 1) % stops for a in range(stops)]
    costs = [
        INF if b == ring[a] else 1 if 0 < b < a else math.nan
        for a in range(stops)
        for b in range(stops)
    ]
    assert best_order(legs_of_matrix(array("d", costs), stops), Budget()) == list(range(stops))


def test_stops_that_all_lie_at_one_place_cost_nothing():
    assert tsp_euclidean([(1, 1)] * 40).cost == 0
    assert tsp([]) == ([], 0)
    assert tsp([[7]]) == ([0, 0], 0)


def test_a_cost_matrix_can_be_toured():
    graph = kpaths.Graph.from_rows(grid(4))
    assert tsp(kpaths.cost_matrix(graph, graph.vertices, graph.vertices)).cost == 16


def test_a_long_search_can_be_stopped():
    def stop():
        raise TimeoutError

    x = array("d", range(5000))
    with pytest.raises(TimeoutError):
        best_order(legs_of_points(x, x, len(x)), Budget(stop))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: tsp([[0, 1], [1]]), kpaths.LengthError, r"matrix\[1\] has 1"),
        (lambda: tsp([[0, -1], [1, 0]]), kpaths.NegativeWeightError, r"matrix\[0\]\[1\]"),
        (lambda: tsp([[0, math.nan], [1, 0]]), kpaths.InvalidValueError, "NaN"),
        (lambda: tsp([[0, "1"], [1, 0]]), kpaths.ElementTypeError, "not a number"),
        (lambda: tsp([[0]], start=1), kpaths.InvalidValueError, "no stop 1"),
        (lambda: tsp([[0]], end=-1), kpaths.InvalidValueError, "no stop -1"),
        (lambda: tsp_euclidean([(0, 1, 2)]), kpaths.LengthError, "point 0"),
        (lambda: tsp_euclidean([(0, INF)]), kpaths.InvalidValueError, "point 0"),
    ],
)
def test_bad_input_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()
