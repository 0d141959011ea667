import operator
from array import array

import numpy as np
import pytest

import kpaths
from kpaths import Graph, dijkstra
from tests.graphs import INF, all_simple_paths, arcs_of, cost_along, multigraph, vertices_of

BOOST = Graph.from_arcs([("a", "b", 5), ("a", "c", 1), ("c", "b", 2), ("b", "a", 1), ("d", "a", 1)])
both_versions = pytest.mark.parametrize(
    "version", [{}, {"visitor": object()}], ids=["compiled", "generic"]
)


class Recorder:
    def __init__(self):
        self.events = []

    def __getattr__(self, event):
        def record(subject):
            name = subject.tail + subject.head if isinstance(subject, kpaths.Arc) else subject
            self.events.append(f"{event} {name}")

        return record


@pytest.mark.parametrize("directed", [True, False])
def test_paths_are_the_cheapest_of_all(directed):
    for seed in range(400):
        rows = multigraph(seed)
        graph, arcs = Graph.from_rows(rows, directed), arcs_of(rows, directed)
        for source in graph.vertices:
            tree = dijkstra(graph, source)
            for target in graph.vertices:
                every = all_simple_paths(arcs, source, target)
                for path in tree.path_to(target), kpaths.shortest_path(graph, source, target):
                    assert (path is None) == (not every)
                    if path:
                        assert (every[0][0], tuple(path.vertices), tuple(path.edges)) in every
                        assert path.cost == tree.distance(target) == every[0][0]


def test_both_versions_give_one_tree_and_it_passes_the_certificate():
    for seed in range(200):
        rows = multigraph(seed, 30, 70, costs=(-1, 0, 0.1, 0.2, 0.3, 1, 1e308, INF))
        graph, arcs = Graph.from_rows(rows), arcs_of(rows, True)
        sources = vertices_of(rows)[: 1 + seed % 3]
        tree, generic = dijkstra(graph, sources), dijkstra(graph, sources, visitor=object())
        assert (tree.distances, tree.predecessors) == (generic.distances, generic.predecessors)
        for vertex in graph.vertices:
            path = tree.path_to(vertex)
            assert path == generic.path_to(vertex)
            if path is None:
                assert (tree.distance(vertex), tree.predecessor(vertex)) == (INF, vertex)
                continue
            assert path.vertices[0] in sources
            assert cost_along(arcs, path.vertices, path.edges) == tree.distance(vertex)
            for (head, _), weight in arcs[vertex].items():
                assert tree.path_to(head).cost <= tree.distance(vertex) + weight


def test_events_come_in_boosts_order():
    visitor = Recorder()
    dijkstra(BOOST, "a", visitor=visitor)
    assert "; ".join(visitor.events) == (
        "initialize_vertex a; initialize_vertex b; initialize_vertex c; initialize_vertex d; "
        "discover_vertex a; examine_vertex a; examine_edge ab; edge_relaxed ab; discover_vertex b; "
        "examine_edge ac; edge_relaxed ac; discover_vertex c; finish_vertex a; "
        "examine_vertex c; examine_edge cb; edge_relaxed cb; finish_vertex c; "
        "examine_vertex b; examine_edge ba; edge_not_relaxed ba; finish_vertex b"
    )


def test_stopping_keeps_the_partial_tree():
    class Stop:
        def examine_vertex(self, vertex):
            if vertex == "c":
                raise kpaths.StopSearch

    tree = dijkstra(BOOST, "a", visitor=Stop())
    assert list(tree.distances) == [0, 5, 1, INF]
    assert str(tree.path_to("b")) == "a-b (5)"


def test_a_route_with_options_stops_at_its_target():
    visitor = Recorder()
    path = kpaths.shortest_path(BOOST, "a", "c", weight=lambda arc: 2 * arc.weight, visitor=visitor)
    assert (str(path), visitor.events[-1]) == ("a-c (2)", "examine_vertex c")


def test_an_exception_in_a_callback_reaches_the_caller_and_spoils_nothing():
    with pytest.raises(ZeroDivisionError):
        dijkstra(BOOST, "a", weight=lambda arc: 1 / 0)
    assert dijkstra(BOOST, "a").distance("b") == 3


def test_other_algebras():
    widest = dijkstra(BOOST, "a", compare=operator.gt, combine=min, zero=INF, infinity=0)
    assert widest.distances == [INF, 5, 1, 0]
    assert widest.path_to("d") is None
    reliable = dijkstra(
        BOOST,
        "a",
        weight=lambda arc: 1 / arc.weight,
        compare=operator.gt,
        combine=operator.mul,
        zero=1,
        infinity=0,
    )
    assert str(reliable.path_to("b")) == "a-c-b (0.5)"
    fewest_hops = dijkstra(
        BOOST,
        "a",
        weight=lambda arc: (1, arc.weight),
        combine=lambda a, b: (a[0] + b[0], a[1] + b[1]),
        zero=(0, 0),
        infinity=(INF, INF),
    )
    assert fewest_hops.distance("b") == (1, 5)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"weight": lambda arc: -1}, kpaths.NegativeWeightError),
        (
            {"compare": operator.gt, "combine": operator.mul, "zero": 1, "infinity": 0},
            kpaths.NegativeWeightError,
        ),
        ({"weight": lambda arc: INF - INF}, kpaths.InvalidValueError),
    ],
)
def test_a_weight_that_would_improve_a_path_is_refused(options, error):
    with pytest.raises(error, match="'a', 'b'"):
        dijkstra(BOOST, "a", **options)


@both_versions
@pytest.mark.parametrize("kind", [list, np.array, lambda values: array("d", values)])
def test_the_callers_maps_are_used_as_they_are(version, kind):
    distances, predecessors = kind([10.0, 12.0, INF, 77.0, -5.0]), [9, 9, 9, 9]
    tree = dijkstra(BOOST, "a", distances=distances, predecessors=predecessors, **version)
    assert tree.distances is distances
    assert (list(distances), predecessors) == ([10, 12, 11, 77, -5], [9, 9, 0, 9])
    assert (str(tree.path_to("c")), tree.path_to("b")) == ("a-c (11)", None)


@both_versions
def test_the_callers_maps_may_be_dictionaries(version):
    distances, predecessors = dict.fromkeys("abcd", INF) | {"a": -1}, dict.fromkeys("abcd")
    dijkstra(BOOST, "a", distances=distances, predecessors=predecessors, **version)
    assert distances == {"a": -1, "b": 2, "c": 0, "d": INF}
    assert predecessors == {"a": None, "b": "c", "c": "a", "d": None}


def test_exact_weights_give_exact_distances():
    assert dijkstra(BOOST, "a", weight=lambda arc: 2**60 + 1, zero=0).distance("b") == 2**60 + 1
    whole = array("i", [999] * 4)
    dijkstra(BOOST, "a", distances=whole, infinity=999, zero=0)
    assert list(whole) == [0, 3, 1, 999]


def test_a_last_resort_is_found_under_the_callers_own_compare():
    tree = dijkstra(Graph.from_arcs([(1, 2, INF)]), 1, compare=lambda a, b: a < b)
    assert str(tree.path_to(2)) == "1-2 (inf)"


def test_own_distances_skip_the_initialize_event():
    visitor = Recorder()
    dijkstra(BOOST, "a", distances=[0, INF, INF, INF], visitor=visitor)
    assert visitor.events[0] == "discover_vertex a"


@both_versions
@pytest.mark.parametrize("name", ["distances", "predecessors"])
@pytest.mark.parametrize("short", [np.zeros(3), [], {"a": 0}])
def test_a_map_that_is_too_short_is_an_error(version, name, short):
    with pytest.raises(kpaths.LengthError, match=name):
        dijkstra(BOOST, "a", **{name: short}, **version)


def test_whole_maps_are_buffers_in_the_order_of_the_vertices():
    tree = dijkstra(Graph.from_rows([(1, 30, 10, 2), (2, 10, 20, 3)]), 30)
    assert np.asarray(memoryview(tree.distances)).tolist() == [2, 5, 0]
    assert np.asarray(memoryview(tree.predecessors)).tolist() == [2, 0, 2]


@both_versions
def test_a_cutoff_leaves_what_is_further_unreached(version):
    for seed in range(150):
        graph = Graph.from_rows(multigraph(seed, 12, 30), directed=seed % 4 > 0)
        source, cutoff = graph.vertices[0], [0, 1, 2.5, 5, INF][seed % 5]
        whole, tree = dijkstra(graph, source), dijkstra(graph, source, cutoff=cutoff, **version)
        for vertex in graph.vertices:
            found = tree.path_to(vertex), tree.distance(vertex), tree.predecessor(vertex)
            if whole.distance(vertex) <= cutoff:
                assert found == (
                    whole.path_to(vertex),
                    whole.distance(vertex),
                    whole.predecessor(vertex),
                )
            else:
                assert found == (None, INF, vertex)
            assert kpaths.shortest_path(graph, source, vertex, cutoff=cutoff, **version) == found[0]


@both_versions
def test_a_cutoff_counts_from_the_start_in_the_callers_map(version):
    distances = {"a": 4.0, "b": INF, "c": INF, "d": 9.0}
    tree = dijkstra(BOOST, ["a", "d"], cutoff=6, distances=distances, **version)
    assert distances == {"a": 4, "b": INF, "c": 5, "d": 9}
    assert [vertex for vertex in "abcd" if tree.path_to(vertex)] == ["a", "c"]


def test_a_cutoff_is_a_value_of_the_algebra():
    widest = {"compare": operator.gt, "combine": min, "zero": INF, "infinity": 0}
    assert dijkstra(BOOST, "a", cutoff=2, **widest).distances == [INF, 5, 0, 0]


@both_versions
def test_a_cutoff_that_is_no_distance_is_refused(version):
    for cutoff in -1, float("nan"), "3":
        error = kpaths.ElementTypeError if cutoff == "3" else kpaths.InvalidValueError
        with pytest.raises(error, match="cutoff"):
            kpaths.shortest_path(BOOST, "a", "b", cutoff=cutoff, **version)
