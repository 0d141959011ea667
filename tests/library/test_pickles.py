import copy
import math
import multiprocessing
import operator
import pickle
import pickletools
import random
from array import array
from fractions import Fraction
from itertools import islice, pairwise
from pathlib import Path

import networkx as nx
import pytest

import kpaths
from kpaths import Graph, PickleError, dijkstra, shortest_path
from kpaths.library import pickles
from tests.graphs import EPPSTEIN, grid, multigraph

STORED = Path(__file__).with_name("format-1.pickle")
COAST = [("port", "isle", 20, "ferry"), ("port", ("bridge", 1), 30), (("bridge", 1), "isle", 15)]


def through(protocol):
    return lambda value: pickle.loads(pickle.dumps(value, protocol))


any_copy = pytest.mark.parametrize("copied", [through(0), through(5), copy.deepcopy, copy.copy])


def facts(value):
    """All that can be asked of a graph, a path or a tree."""
    if value is None:
        return None
    if isinstance(value, kpaths.Path):
        return value.cost, value.extra_cost, value.vertices, value.edges, value.sidetracks
    if isinstance(value, kpaths.Tree):
        paths = [
            (value.distance(v), value.predecessor(v), facts(value.path_to(v)))
            for v in value._graph.vertices
        ]
        return value.distances, value.predecessors, paths
    arcs = [arc for vertex in value.vertices for arc in value.out_arcs(vertex)]
    ends = value.vertices[:6]
    routes = [facts(shortest_path(value, a, b)) for a in ends for b in ends]
    keys = [value.edge_key(arc.edge) for arc in arcs]
    return list(value.vertices), value.directed, value.has_hierarchy, arcs, keys, routes


def samples():
    coast = Graph.from_arcs(COAST, ["rock"], directed=False).with_hierarchy()
    walks = kpaths.shortest_walks(Graph.from_arcs(EPPSTEIN), "S", "T")
    return [
        Graph.from_rows([(7, -5, 2**40, 1.5, -1), (8, 2**40, 3, math.inf, 0)]),
        coast,
        Graph.from_networkx(nx.MultiDiGraph([(1, 2, "a", {"weight": 3}), (1, 2, "b", {})])),
        next(islice(walks, 1, None)),
        dijkstra(coast, "port", cutoff=25),
    ]


@any_copy
def test_a_copy_of_a_graph_answers_as_it_does(copied):
    graphs = [Graph.from_rows([]), Graph.from_arcs([]), *samples()[:3]]
    graphs += [Graph.from_rows(multigraph(seed), seed % 4 > 0) for seed in range(40)]
    for graph in graphs + [graph.with_hierarchy() for graph in graphs]:
        assert facts(copied(graph)) == facts(graph)


@any_copy
def test_a_copy_can_be_weighted_anew(copied):
    storm = copied(samples()[1].with_group_weight("ferry", None))
    assert shortest_path(storm, "isle", "port").cost == 45
    calm = copied(storm.with_group_weight("ferry", 25))
    assert (shortest_path(calm, "isle", "port").cost, calm.has_hierarchy) == (25, True)


def test_a_hierarchy_is_not_ordered_again(monkeypatch):
    graph = Graph.from_rows(grid(20, seed=1)).with_hierarchy()
    monkeypatch.delattr("kpaths.library.graph.Dissection")
    loaded = through(5)(graph)
    ours, theirs = (each._routing.metric.hierarchy for each in (loaded, graph))
    assert ours.links_per_ascent == theirs.links_per_ascent
    assert facts(loaded) == facts(graph)


@any_copy
def test_a_copy_of_a_path_is_whole(copied):
    graph = Graph.from_rows(grid(5, seed=1))
    paths = [shortest_path(graph, 1, 1), dijkstra(graph, 1).path_to(25)]
    paths += kpaths.alternatives(graph, 1, 25, max_stretch=3)
    for function in kpaths.shortest_walks, kpaths.shortest_simple_paths:
        paths += islice(function(graph, 1, 25), 5)
    assert [facts(copied(copied(path))) for path in paths] == list(map(facts, paths))
    assert copied(paths) == paths


def test_a_path_travels_without_its_graph():
    assert len(pickle.dumps(shortest_path(Graph.from_rows(grid(50)), 1, 3))) < 200


@any_copy
def test_a_copy_of_a_tree_is_whole(copied):
    for seed in range(30):
        graph = Graph.from_rows(multigraph(seed))
        vertices = list(graph.vertices)
        for options in (
            {},
            {"cutoff": 2},
            {"distances": dict.fromkeys(vertices, 4.0), "predecessors": {v: v for v in vertices}},
            {"weight": lambda arc: Fraction(arc.edge, 3), "zero": 0},
            {"compare": operator.gt, "combine": min, "zero": math.inf, "infinity": 0},
        ):
            tree = dijkstra(graph, vertices[:: 1 + seed % 5], **options)
            assert facts(copied(copied(tree))) == facts(tree)


@any_copy
def test_a_copy_of_a_navigator_keeps_its_rules(copied):
    graph = Graph.from_rows([(1, 1, 2, 10, 10), (2, 2, 3, 10, 10)])
    rules = [([1, 2], 7), (None, 1), ([2], 100)]
    for navigator, cost in (
        (kpaths.Navigator(graph), 25),
        (kpaths.Navigator(graph, []), math.inf),
        (kpaths.Navigator(graph, rules, driving_side="l"), 122),
        (kpaths.Navigator(graph, rules, turns_at_dead_ends=True), 232),
    ):
        assert copied(navigator).cost_matrix([1], [kpaths.Point(2, 0.5, "l")]) == [[cost]]


def test_a_deep_copy_of_a_tree_has_maps_of_its_own():
    tree = samples()[4]
    copy.deepcopy(tree).distances[0] = 7
    assert tree.distances[0] == math.inf


def test_other_processes_take_graphs_and_give_paths_trees_and_errors():
    graph = Graph.from_rows(grid(9, seed=1)).with_hierarchy()
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(shortest_path, (graph, 1, 81)) == shortest_path(graph, 1, 81)
        assert facts(pool.apply(dijkstra, (graph, 5))) == facts(dijkstra(graph, 5))
        with pytest.raises(kpaths.UnknownVertexError, match="vertex 0 "):
            pool.apply(dijkstra, (graph, 0))


def test_a_stored_pickle_still_loads():
    """The file holds `samples()` in format 1. It must never be written again."""
    loaded = pickle.loads(STORED.read_bytes())
    assert list(map(facts, loaded)) == list(map(facts, samples()))


def test_a_later_format_is_refused():
    load, (format, *rest) = samples()[0].__reduce__()
    with pytest.raises(PickleError, match=r"format 2.*later kpaths"):
        load(format + 1, *rest)


@pytest.mark.parametrize("value", samples(), ids=lambda value: type(value).__name__)
def test_a_damaged_pickle_raises_or_means_the_same(value):
    """Damage to pickle's own opcodes and lengths is left out: it can ask for any amount of memory."""
    data, expected, refused = pickle.dumps(value, 5), facts(value), 0
    opcodes = list(pickletools.genops(data))
    for (opcode, _, start), (*_, stop) in pairwise(opcodes):
        if opcode.name in ("SHORT_BINBYTES", "SHORT_BINUNICODE", "BININT", "BININT1", "BINFLOAT"):
            for place in range(start + 1 + opcode.name.startswith("SHORT"), stop):
                damaged = data[:place] + bytes([data[place] ^ 1 << place % 8]) + data[place + 1 :]
                try:
                    loaded = pickle.loads(damaged)
                except Exception as error:
                    refused += isinstance(error, PickleError)
                else:
                    assert facts(loaded) == expected
    assert refused > 20


def test_wrong_content_under_a_right_checksum_cannot_mislead_a_kernel():
    graphs = [*samples()[1:3], Graph.from_rows(grid(3, seed=1)).with_hierarchy()]
    rng, outcomes = random.Random(1), set()
    for _ in range(1500):
        _, (_, kind, fields, _) = rng.choice(graphs).__reduce__()
        columns, *rest = fields = [
            list(f) if isinstance(f, tuple) else copy.copy(f) for f in fields
        ]
        victim = rng.choice([each for each in columns + rest[1:] if each])
        if rng.random() < 0.3:
            victim.pop()
        else:
            is_wide = not isinstance(victim, array) or victim.typecode != "i"
            far = (
                math.nan if getattr(victim, "typecode", "") == "d" else 2 ** (62 if is_wide else 30)
            )
            victim[rng.randrange(len(victim))] = rng.choice([-1, 0, 1, 3, 99, far, -far])
        load, arguments = pickles.sealed(kind, *fields)
        try:
            graph = load(*arguments)
        except PickleError:
            outcomes.add("refused")
            continue
        outcomes.add("another graph")
        for vertex in graph.vertices[:3]:
            costs = kpaths.cost_matrix(graph, [vertex], graph.vertices)
            assert costs == [list(dijkstra(graph, vertex).distances)]
        assert facts(graph)
    assert outcomes == {"refused", "another graph"}


@any_copy
def test_a_copy_of_a_path_between_points_is_whole(copied):
    navigator = kpaths.Navigator(Graph.from_rows(grid(3)))
    path = navigator.route(kpaths.Point(1, 0.5), kpaths.Point(9, 0.25, "l"))
    assert facts(copied(path)) == facts(path)
