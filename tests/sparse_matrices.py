"""Sparse matrices in which a tour is planted. `python -m tests.sparse_matrices` counts the misses.

Each family gives the pairs of stops that have a leg besides those of the ring 0, 1, 2, ...
"""

import itertools
import math
import random
import sys

import kpaths

SIZES = 13, 20, 50, 100, 200, 400
# The share of pairs that have a leg in both directions.
DIRECTIONS = {"two-way": 1, "mixed": 0.8, "one-way": 0}
KINDS = "round trip", "fixed ends", "free end"


def ring_with_chords(rng, stops):
    return [rng.sample(range(stops), 2) for _ in range(stops // 2)]


def ring_with_short_chords(rng, stops):
    return [(a, (a + rng.choice([-1, 1]) * rng.randint(2, 6)) % stops) for a in range(stops)]


def three_neighbours(rng, stops):
    """No stop has only two neighbours, so no leg is forced from the start."""
    shuffled = rng.sample(range(stops), stops)
    return list(zip(shuffled[::2], shuffled[1::2], strict=False))


def random_pairs(rng, stops):
    return [rng.sample(range(stops), 2) for _ in range(2 * stops)]


def grid_with_gaps(rng, stops):
    """The ring snakes through a grid, and a fifth of the other streets are missing."""
    width = math.isqrt(stops)
    rows = [range(start, start + width) for start in range(0, stops, width)]
    rows = [row[:: -1 if number % 2 else 1] for number, row in enumerate(rows)]
    streets = [
        pair for upper, lower in itertools.pairwise(rows) for pair in zip(upper, lower, strict=True)
    ]
    return [rng.sample(pair, 2) for pair in streets if max(pair) < stops and rng.random() < 0.8]


FAMILIES = ring_with_chords, ring_with_short_chords, three_neighbours, random_pairs, grid_with_gaps


def planted(family, direction, kind, stops, seed):
    """The arguments of `kpaths.tsp`. Neither the stops' numbers nor the costs betray the tour."""
    rng = random.Random(f"{family.__name__} {direction} {kind} {stops} {seed}")
    ring = [(a, (a + 1) % stops) for a in range(stops if kind == "round trip" else stops - 1)]
    name = rng.sample(range(stops), stops)
    matrix = [[math.inf] * stops for _ in range(stops)]
    for a, b in ring + family(rng, stops):
        matrix[name[a]][name[b]] = cost = rng.randint(1, 100)
        if rng.random() < DIRECTIONS[direction]:
            matrix[name[b]][name[a]] = cost
    return matrix, name[0], name[-1] if kind == "fixed ends" else None, kind == "round trip"


def matrix_of(pairs):
    """Legs of cost 1 in both directions."""
    pairs = list(pairs)
    stops = 1 + max(map(max, pairs))
    matrix = [[math.inf] * stops for _ in range(stops)]
    for a, b in pairs:
        matrix[a][b] = matrix[b][a] = 1
    return matrix


def three_towns_and_two_bridges():
    """A round trip would need three bridges, which the search is not able to prove."""
    towns = [[0, 1, *range(start, start + 12)] for start in (2, 14, 26)]
    return matrix_of(pair for town in towns for pair in itertools.combinations(town, 2))


def print_misses(seeds):
    print(f"Misses among {seeds * len(KINDS)} matrices, by the number of stops")
    print(" " * 32, *(f"{stops:4}" for stops in SIZES))
    for family, direction in itertools.product(FAMILIES, DIRECTIONS):
        cases = list(itertools.product(KINDS, range(seeds)))
        misses = [
            sum(not kpaths.tsp(*planted(family, direction, kind, n, seed)) for kind, seed in cases)
            for n in SIZES
        ]
        print(f"{family.__name__:24}{direction:8}", *(f"{count:4}" for count in misses), flush=True)


if __name__ == "__main__":
    print_misses(int(sys.argv[1]) if sys.argv[1:] else 10)
