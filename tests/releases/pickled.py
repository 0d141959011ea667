"""The values in the stored pickles, made through the public API alone.

Run as a program under a release, this writes that release's pickles. Each sample must go on being
made as it is here, as the tests compare it with what was stored. New ones may be added.
"""

import math
import pickle
import sys
import zipfile
from fractions import Fraction
from itertools import islice

import networkx as nx
import numpy

import kpaths
from kpaths import Graph, Navigator, Point

PROTOCOLS = range(6)
# Two ways from 1 to 4, with a parallel edge, a one-way street, a closed edge and a dead end.
ROWS = [
    (10, 1, 2, 1, 1),
    (11, 2, 4, 2, 2.5),
    (12, 1, 3, 2, -1),
    (13, 3, 4, 2.25, 2),
    (14, 1, 2, 1.5, 7),
    (15, 2, 3, -1, -1),
    (16, 4, 2**40, math.inf, 0),
    (-17, -5, 1, 4, 4),
]
COAST = [("port", "isle", 20, "ferry"), ("port", ("bridge", 1), 30), (("bridge", 1), "isle", 15)]
RESTRICTIONS = [([10, 11], math.inf), ([14, 11], 0.5), ([12], 9)]


def graphs():
    multigraph = [(1, 2, "a", {"weight": 3}), (1, 2, "b", {}), (2, "end", 0, {"weight": None})]
    ids, sources, targets, costs, reverse_costs = zip(*ROWS, strict=True)
    yield "empty", Graph.from_rows([])
    for directed in True, False:
        coast = Graph.from_arcs(COAST, ["rock"], directed)
        kinds = {
            "rows": Graph.from_rows(ROWS, directed),
            "arrays": Graph.from_arrays(sources, targets, costs, directed=directed),
            "new costs": Graph.from_rows(ROWS, directed).with_costs(reverse_costs, costs),
            "numpy": Graph.from_arrays(
                *map(numpy.array, (sources, targets, costs, reverse_costs, ids)), directed
            ),
            "arcs": coast,
            "closed group": coast.with_group_weight("ferry", None),
            "networkx": Graph.from_networkx(
                (nx.MultiDiGraph if directed else nx.MultiGraph)(multigraph)
            ),
            "scipy": Graph.from_scipy(numpy.array([[0, 2, 9], [0, 0, 3], [1, 0, 0]]), directed),
        }
        for kind, graph in kinds.items():
            name = f"{kind}, {'directed' if directed else 'undirected'}"
            yield name, graph
            yield f"{name}, hierarchy", graph.with_hierarchy()


def answers():
    """What the library returns, and navigators."""
    graph, coast = Graph.from_rows(ROWS), Graph.from_arcs(COAST, ["rock"], directed=False)
    navigator = Navigator(graph, RESTRICTIONS)
    return {
        "navigator": Navigator(graph),
        "navigator, no restrictions": Navigator(graph, []),
        "navigator, restrictions": navigator,
        "navigator, left": Navigator(graph.with_hierarchy(), RESTRICTIONS, driving_side="l"),
        "navigator, dead ends": Navigator(graph, RESTRICTIONS, turns_at_dead_ends=True),
        "path": kpaths.shortest_path(graph, 1, 4),
        "path of no edges": kpaths.shortest_path(graph, 1, 1),
        "path with labels": kpaths.shortest_path(coast, ("bridge", 1), "port"),
        "path between points": navigator.route(Point(10, 0.5), Point(13, 0.25, "l")),
        "walks": list(islice(kpaths.shortest_walks(graph, 1, 4), 3)),
        "simple paths": list(kpaths.shortest_simple_paths(graph, 1, 4)),
        "tree": kpaths.dijkstra(graph, 1),
        "tree with a cutoff": kpaths.dijkstra(coast, "port", cutoff=25),
        "tree of fractions": kpaths.dijkstra(
            graph, [1, 3], weight=lambda arc: Fraction(abs(arc.edge), 3), zero=0
        ),
        "tree in mappings": kpaths.dijkstra(
            coast,
            "isle",
            distances=dict.fromkeys(coast.vertices, math.inf),
            predecessors={vertex: vertex for vertex in coast.vertices},
        ),
    }


def records():
    return {
        "arc": kpaths.Arc("port", "isle", 20.0, "ferry", 0),
        "point": Point(13, 0.25, "l"),
        "sidetrack": kpaths.Sidetrack(14, 1, 2, 1.5, 0.5),
        "span": kpaths.Span(10, 0.5, 1.0, 0.0, 0.5),
        "tour": kpaths.Tour([0, 2, 1, 0], 3.0),
    }


def errors():
    names = """ElementTypeError GraphTooLargeError InvalidValueError KpathsError LengthError
               MemoryLimitError NegativeWeightError NoSmallSeparatorsError PickleError StopSearch
               UnknownGroupError UnknownVertexError"""
    return {name: getattr(kpaths, name)("reef") for name in names.split()}


def samples():
    return {f"graph: {name}": graph for name, graph in graphs()} | answers() | records() | errors()


def write(version, path):
    """One pickle of all samples for each protocol. An existing file is never replaced."""
    assert kpaths.__version__ == version, f"this is kpaths {kpaths.__version__}"
    with zipfile.ZipFile(path, "x") as archive:
        for protocol in PROTOCOLS:
            entry = zipfile.ZipInfo(f"protocol-{protocol}.pickle")
            archive.writestr(entry, pickle.dumps(samples(), protocol), zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    write(*sys.argv[1:])
