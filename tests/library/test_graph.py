import doctest
import math
from array import array
from decimal import Decimal
from importlib import import_module

import numpy as np
import pytest

import kpaths
from kpaths import Graph
from tests.graphs import INF, arcs_of, multigraph, vertices_of

ONE = [1], [2], [1.0]


def arcs_in(graph):
    arcs = [arc for vertex in graph.vertices for arc in graph.out_arcs(vertex)]
    return sorted((arc.tail, arc.head, arc.edge, arc.weight) for arc in arcs)


@pytest.mark.parametrize("directed", [True, False])
def test_rows_give_arcs_by_the_set_rules(directed):
    for seed in range(300):
        rows = multigraph(seed, edges=11 if seed % 5 else 150)
        graph, arcs = Graph.from_rows(rows, directed), arcs_of(rows, directed)
        assert list(graph.vertices) == vertices_of(rows)
        assert arcs_in(graph) == sorted((t, *key, w) for t in arcs for key, w in arcs[t].items())


def test_ids_span_the_whole_64_bit_range():
    ids = [
        *np.random.default_rng(1).integers(-(2**63), 2**63 - 1, 5000).tolist(),
        -(2**63),
        2**63 - 1,
    ]
    graph = Graph.from_arrays(ids[:-1], ids[1:], [1] * (len(ids) - 1))
    assert list(graph.vertices) == sorted(ids)
    assert kpaths.shortest_path(graph, ids[0], ids[-1]).vertices == ids


@pytest.mark.parametrize(
    "dtype", ["i1", "u1", "i2", "u2", "i4", ">i4", "u4", "i8", "u8", "f4", ">f8", "O"]
)
def test_arrays_of_any_number_type_and_stride_are_read(dtype):
    table = np.array([[1, 2, 5], [2, 100, 7]]).astype(dtype)
    graph = Graph.from_arrays(table[:, 0], table[:, 1], table[:, 2])
    assert arcs_in(graph) == [(1, 2, 0, 5), (2, 100, 1, 7)]


def test_sequences_and_narrow_negative_numbers_are_read():
    graph = Graph.from_arrays(
        array("b", [-3]), (2.0,), [Decimal("1.5")], array("h", [-1]), range(9, 10)
    )
    assert arcs_in(graph) == [(-3, 2, 9, 1.5)]
    assert [v in graph for v in (Decimal(2), 2.0, np.int8(2), 2.5, "2")] == [True] * 3 + [False] * 2


def test_changing_an_array_afterwards_leaves_the_graph_alone():
    ids, cost = np.array([7]), np.array([1.0])
    graph = Graph.from_arrays([1], [2], cost, id=ids)
    ids[0] = cost[0] = 5
    assert arcs_in(graph.with_hierarchy()) == [(1, 2, 7, 1)]


def test_labels_are_any_hashable_and_weights_default_to_one():
    graph = Graph.from_arcs([((0, 0), None), (None, "x", 2.5)], vertices=["alone"])
    assert graph.vertices == ("alone", (0, 0), None, "x")
    assert kpaths.dijkstra(graph, (0, 0)).distance("x") == 3.5
    assert kpaths.shortest_path(graph, "alone", "x") is None


def test_a_graph_may_be_empty():
    graph = Graph.from_rows([]).with_hierarchy()
    assert list(kpaths.dijkstra(graph, []).distances) == []


@pytest.mark.parametrize("prepare", [lambda graph: graph, Graph.with_hierarchy])
def test_a_group_can_be_reweighted_closed_and_reopened(prepare):
    graph = prepare(Graph.from_arcs([("a", "b", 1, "ferry"), ("a", "c", 4), ("c", "b", 4)]))
    closed = graph.with_group_weight("ferry", None)
    variants = (
        graph,
        graph.with_group_weight("ferry", 3),
        closed,
        closed.with_group_weight("ferry", 2),
    )
    assert [kpaths.shortest_path(each, "a", "b").cost for each in variants] == [1, 3, 8, 2]
    assert len(list(kpaths.shortest_simple_paths(closed, "a", "b"))) == 1


FERRY = Graph.from_arcs([("a", "b", 1, "ferry")])


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: Graph.from_arrays([1, 2], [2], [1, 1]), kpaths.LengthError, "target has length 1"),
        (lambda: Graph.from_arrays(*ONE, []), kpaths.LengthError, "reverse_cost"),
        (lambda: Graph.from_arrays(np.ones((1, 1)), [2], [1]), kpaths.LengthError, "dimension"),
        (lambda: Graph.from_arrays(["1"], [2], [1]), kpaths.ElementTypeError, "source"),
        (lambda: Graph.from_arrays([1], [2], np.array(["1"])), kpaths.ElementTypeError, "cost"),
        (lambda: Graph.from_arrays([1], [2], np.array([1j])), kpaths.ElementTypeError, "cost"),
        (lambda: Graph.from_arrays([1], [2], [None]), kpaths.ElementTypeError, "None"),
        (lambda: Graph.from_arrays(1, 2, 3), kpaths.ElementTypeError, "source"),
        (
            lambda: Graph.from_arrays([1], [2], [math.nan], id=[7]),
            kpaths.InvalidValueError,
            "7 has a NaN",
        ),
        (lambda: Graph.from_arrays([1.5], [2], [1]), kpaths.InvalidValueError, "1.5"),
        (lambda: Graph.from_arrays(np.array([INF]), [2], [1]), kpaths.InvalidValueError, "inf"),
        (lambda: Graph.from_arrays([2**63], [2], [1]), kpaths.InvalidValueError, "64-bit"),
        (
            lambda: Graph.from_arrays(np.array([2**63]), [2], [1]),
            kpaths.InvalidValueError,
            "64-bit",
        ),
        (
            lambda: Graph.from_arrays([1], [2], np.ma.masked_all(1)),
            kpaths.InvalidValueError,
            "masked",
        ),
        (lambda: Graph.from_rows([(1, 2, 3)]), kpaths.LengthError, "row 0 has 3 fields"),
        (lambda: Graph.from_rows([1]), kpaths.ElementTypeError, "row 0"),
        (lambda: Graph.from_arcs([("a", "b", -1)]), kpaths.NegativeWeightError, "'a', 'b'"),
        (lambda: Graph.from_arcs([("a", "b", math.nan)]), kpaths.InvalidValueError, "NaN"),
        (lambda: Graph.from_arcs([([], "b")]), kpaths.ElementTypeError, "hashable"),
        (lambda: FERRY.with_group_weight("bus", 1), kpaths.UnknownGroupError, "bus"),
        (lambda: FERRY.with_group_weight("ferry", -1), kpaths.NegativeWeightError, "ferry"),
        (lambda: FERRY.with_costs([1, 2]), kpaths.LengthError, "cost"),
        (lambda: kpaths.dijkstra(FERRY, "zz"), kpaths.UnknownVertexError, "'zz'"),
        (lambda: kpaths.dijkstra(FERRY, (9, 9)), kpaths.UnknownVertexError, "9, 9"),
        (lambda: kpaths.shortest_walks(FERRY, "a", []), kpaths.UnknownVertexError, "not in"),
        (
            lambda: kpaths.sidetracks(Graph.from_arrays(*ONE), 2**70),
            kpaths.UnknownVertexError,
            "not",
        ),
        (lambda: kpaths.alternatives(FERRY, "a", "b", -1), kpaths.InvalidValueError, "k must"),
        (Graph, TypeError, "from_rows"),
    ],
)
def test_bad_input_names_its_cause(make, error, words):
    with pytest.raises(error, match=words):
        make()


@pytest.mark.parametrize("module", ["graph", "shortest", "k_paths", "connectivity", "navigator"])
def test_docstring_examples_run(module):
    failed, attempted = doctest.testmod(import_module(f"kpaths.library.{module}"))
    assert attempted and not failed


def test_undirected_arcs_lead_both_ways_as_one_edge():
    graph = Graph.from_arcs([("a", "b", 2, "ferry"), ("c", "b"), ("c", "c")], directed=False)
    assert graph.out_arcs("b") == [("b", "a", 2, "ferry", 0), ("b", "c", 1, None, 1)]
    assert [arc.head for arc in graph.out_arcs("c")] == ["b", "c"]
    closed = graph.with_hierarchy().with_group_weight("ferry", None)
    assert (closed.directed, kpaths.shortest_path(closed, "c", "a")) == (False, None)
