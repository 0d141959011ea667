"""Tours where most legs are missing: planted ones are found, and proofs of absence are right."""

import itertools
import math
import random
from array import array
from collections import Counter

import pytest

import kpaths
from kpaths.kernels.budget import Budget
from kpaths.kernels.tour.backtracking import Backtracking
from kpaths.kernels.tour.bottlenecks import Bottlenecks
from kpaths.kernels.tour.cover import Cover
from kpaths.kernels.tour.dice import Dice
from kpaths.kernels.tour.exact import cheapest_order
from kpaths.kernels.tour.existence import Outcome, any_order
from kpaths.kernels.tour.legs import Circuit, legs_of_matrix
from kpaths.kernels.tour.links import Links
from kpaths.kernels.tour.merging import Merging
from kpaths.kernels.tour.order import find_tour
from kpaths.kernels.tour.usable import UsableLegs
from tests.graphs import INF, grid
from tests.library.test_tours import check
from tests.sparse_matrices import (
    DIRECTIONS,
    FAMILIES,
    KINDS,
    matrix_of,
    planted,
    ring_with_chords,
    three_neighbours,
    three_towns_and_two_bridges,
)


def legs_of(matrix, missing=math.nan):
    cells = [cost if cost < INF else missing for cost in itertools.chain(*matrix)]
    return legs_of_matrix(array("d", cells), len(matrix))


def usable(circuit, budget=None):
    return UsableLegs(circuit, False, budget or Budget())


def is_tour(circuit, order):
    has_all = sorted(order) == list(range(usable(circuit).stops))
    return has_all and order[0] == 0 and circuit.total(order) < INF


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("family", FAMILIES)
def test_a_planted_tour_is_found(family, direction):
    cases = [
        *itertools.product(KINDS, [13, 30, 80], range(2)),
        *zip(KINDS, [300, 200, 150], [0] * 3, strict=True),
    ]
    for case in cases:
        matrix, *options = planted(family, direction, *case)
        tour = kpaths.tsp(matrix, *options)
        assert tour and tour.cost < INF, case
        check(tour, matrix, *options)


def test_each_method_agrees_with_the_exact_solver():
    seen = Counter()
    for seed in range(1500):
        rng = random.Random(seed)
        stops, two_way = rng.randint(6, 11), rng.choice([0, 0.7, 1, 1])
        matrix = [[INF] * stops for _ in range(stops)]
        for a in [*range(stops)] * rng.choice([2, 3, 4] if two_way < 1 else [2]):
            b = rng.randrange(stops)
            matrix[a][b] = 1
            if rng.random() < two_way:
                matrix[b][a] = 1
        circuit = Circuit(legs_of(matrix), 0, rng.choice([None, 1]), rng.random() < 0.6)
        exists, legs = cheapest_order(circuit) is not None, usable(circuit)
        links = Links(legs)
        proofs = {"bottleneck": Bottlenecks(legs).find(10**6), "pruning": not links.propagate()}
        if not proofs["pruning"]:
            cover = Cover(links, Dice(), rng.sample(range(legs.stops), legs.stops))
            for name, search in ("backtracking", Backtracking(cover)), ("merging", Merging(cover)):
                order = search.find(10**5)
                assert is_tour(circuit, order) if exists else order is None, (seed, name)
                proofs[name] = search.is_impossible
            assert proofs["backtracking"] != exists, seed
        assert not (exists and any(proofs.values())), seed
        seen.update(["tour"] * exists + [name for name in proofs if proofs[name]])
    assert len(seen) == 5 and min(seen.values()) >= 5, seen


def petersen(count):
    """Two rings with spokes. It has no round trip if `count` leaves 5 when divided by 6."""
    for a in range(count):
        yield from [(a, (a + 1) % count), (a, count + a), (count + a, count + (a + 2) % count)]


@pytest.mark.parametrize(
    "pairs",
    [
        pytest.param([(a - 1, b - 1) for _, a, b, *_ in grid(15)], id="odd chessboard"),
        pytest.param([(a, b) for a in range(20) for b in range(20, 42)], id="unequal sides"),
        pytest.param([*itertools.combinations(range(30), 2), (29, 30)], id="dead end"),
        pytest.param(
            [*itertools.combinations(range(30), 2), *itertools.combinations(range(29, 60), 2)],
            id="two towns that share a stop",
        ),
        pytest.param(list(petersen(17)), id="Petersen"),
    ],
)
def test_it_is_proved_that_there_is_no_round_trip(pairs):
    assert find_tour(legs_of(matrix_of(pairs)), Budget()) == Outcome(None, gave_up=False)


def test_a_search_without_a_tour_or_a_proof_gives_up():
    legs = legs_of(three_towns_and_two_bridges())
    assert find_tour(legs, Budget()) == Outcome(None, gave_up=True)
    assert find_tour(legs, Budget(), first=2, round_trip=False).order


def test_costs_of_shortest_paths_give_a_tour_or_a_proof_at_once():
    """kp_trip relies on this: its error names two stops with no way between them."""
    outcomes = set()
    for seed in range(150):
        rng = random.Random(seed)
        stops = rng.randint(13, 25)
        arcs = [(a, a + 1) for a in range(stops - 1) if rng.random() < 0.93]
        arcs += [rng.sample(range(stops), 2) for _ in range(rng.randrange(stops))]
        graph = kpaths.Graph.from_arcs(arcs, range(stops))
        legs = legs_of(kpaths.cost_matrix(graph, range(stops), range(stops)))
        options = 0, rng.choice([None, stops - 1]), rng.random() < 0.3
        order, gave_up = find_tour(legs, Budget(), *options)
        is_proved = Bottlenecks(usable(Circuit(legs, *options))).find(0)
        lacks_way_back = options[1] and options[2] and math.isnan(legs.cost(stops - 1, 0))
        assert not gave_up and (order is None) == bool(is_proved or lacks_way_back), seed
        outcomes.add(is_proved)
    assert outcomes == {True, False}


def test_a_finite_tour_is_found_among_infinite_legs():
    matrix, *options = planted(three_neighbours, "mixed", "round trip", 200, seed=0)
    order = find_tour(legs_of(matrix, missing=INF), Budget(), *options).order
    assert all(matrix[a][b] < INF for a, b in itertools.pairwise(order + order[:1]))


def test_infinite_legs_are_taken_where_no_tour_does_without():
    matrix, *options = planted(ring_with_chords, "mixed", "round trip", 200, seed=0)
    cells = [
        INF if cost < 30 else cost if cost < INF else math.nan for row in matrix for cost in row
    ]
    legs = legs_of_matrix(array("d", cells), 200)
    order = find_tour(legs, Budget(), *options).order
    assert sum(legs.cost(*leg) for leg in itertools.pairwise(order + order[:1])) == INF


def test_the_search_can_be_stopped_and_keeps_to_the_memory_limit():
    circuit = Circuit(legs_of(three_towns_and_two_bridges()), 0, None, True)
    polls = itertools.count()

    def stop_later():
        if next(polls) == 100:
            raise TimeoutError

    for budget, error in (
        (Budget(stop_later), TimeoutError),
        (Budget(limit=5000), kpaths.MemoryLimitError),
    ):
        with pytest.raises(error):
            any_order(usable(circuit, budget), list(range(38)))
