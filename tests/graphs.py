"""Random graphs, the data sets, and brute-force answers that share no code with the product."""

import csv
import gzip
import heapq
import math
import os
import random
from collections import defaultdict
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[1]
DATA = Path(os.environ.get("KPATHS_DATA") or PROJECT.parent / "shared" / "data")
INF = math.inf

EPPSTEIN = [
    (tail, head, weight)
    for ends, weights in (
        ("SA AB BC DE EF FG HI IJ JT", (2, 20, 14, 9, 10, 25, 18, 8, 11)),
        ("SD AE BF CG DH EI FJ GT", (13, 27, 14, 15, 15, 20, 12, 7)),
    )
    for (tail, head), weight in zip(ends.split(), weights, strict=True)
]


def read_csv(name):
    path = DATA / name
    if not path.exists():
        pytest.skip(f"the data set {name} is not under KPATHS_DATA")
    with (gzip.open if name.endswith(".gz") else open)(path, "rt") as file:
        return list(csv.reader(file))[1:]


def read_edges(name):
    return [(*map(int, row[:3]), *map(float, row[3:])) for row in read_csv(name)]


def published_answers():
    """(rows, is_walk, start, end, costs, is_exhaustive) for each published case."""
    cases = defaultdict(list)
    for graph, kind, start, end, _, cost, exhaustive, _ in read_csv("ksp/expected.csv"):
        cases[graph, kind == "walk", int(start), int(end), exhaustive == "true"].append(float(cost))
    return [
        (read_edges(f"ksp/graphs/{graph}.csv"), is_walk, start, end, costs, is_exhaustive)
        for (graph, is_walk, start, end, is_exhaustive), costs in cases.items()
    ]


def multigraph(seed, vertices=6, edges=11, costs=(-1, -1, 0, 0, 1, 1, 2, 3, 5, 8, INF)):
    """With parallel edges, self-loops, repeated ids, and ids that are dense or far apart."""
    rng = random.Random(seed)
    ids = [(vertex - 2) * rng.choice([1, 1] if seed % 3 else [2**50]) for vertex in range(vertices)]
    return [
        (
            rng.randrange(edges) if seed % 2 else edge,
            *rng.choices(ids, k=2),
            *rng.choices(costs, k=2),
        )
        for edge in range(rng.randint(1, edges))
    ]


def tieless_graph(seed, vertices=14, edges=26):
    """No parallel edges or loops, and no two paths of one cost: each cost is a power of two."""
    rng = random.Random(seed)
    pairs = rng.sample(
        [(a, b) for a in range(1, vertices) for b in range(a + 1, vertices + 1)], edges
    )
    costs = iter(rng.sample(range(2 * edges), 2 * edges))
    return [
        (id, *rng.sample(pair, 2), 2.0 ** next(costs), rng.choice([2.0 ** next(costs), -1]))
        for id, pair in enumerate(pairs, 1)
    ]


def grid(side, seed=None):
    """Two-way, on the vertices 1 to side squared. Costs are 1, or random with a seed."""
    rng, rows = random.Random(seed), []
    for vertex in range(1, side * side + 1):
        for other in [vertex + 1] * (vertex % side > 0) + [vertex + side]:
            if other <= side * side:
                cost = 1 if seed is None else rng.randint(10, 99)
                rows.append((len(rows) + 1, vertex, other, cost, cost))
    return rows


def vertices_of(rows):
    return sorted({vertex for row in rows for vertex in row[1:3]})


def arcs_of(rows, directed):
    """The set rules: {tail: {(head, edge id): weight}}."""
    arcs = defaultdict(dict)
    for id, source, target, *costs in rows:
        for cost, ends in zip(costs, [(source, target), (target, source)], strict=False):
            for tail, head in [ends] if directed else [ends, ends[::-1]]:
                if cost >= 0:
                    arcs[tail][head, id] = min(cost, arcs[tail].get((head, id), INF))
    return arcs


def all_simple_paths(arcs, source, target):
    """Sorted (cost, vertices, edges)."""

    def extend(cost, vertices, edges):
        if vertices[-1] == target:
            yield cost, vertices, edges
            return
        for (head, id), weight in arcs[vertices[-1]].items():
            if head not in vertices:
                yield from extend(cost + weight, (*vertices, head), (*edges, id))

    return sorted(extend(0, (source,), ()))


def cheapest_walk_costs(arcs, source, target, count):
    """No vertex is passed by the cheapest `count` walks on more than `count` prefixes."""
    queue, visits, costs = [(0, source)], defaultdict(int), []
    while queue and len(costs) < count:
        cost, tail = heapq.heappop(queue)
        visits[tail] += 1
        if visits[tail] <= count:
            costs += [cost] * (tail == target)
            for (head, _), weight in arcs[tail].items():
                heapq.heappush(queue, (cost + weight, head))
    return costs


def cost_along(arcs, vertices, edges):
    """Raises KeyError unless each step is an arc."""
    total = 0
    for tail, head, id in zip(vertices[:-1], vertices[1:], edges, strict=True):
        total += arcs[tail][head, id]
    return total
