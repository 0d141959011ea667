"""Graphs, navigators, paths and trees as pickles, which later releases must go on reading.

A pickle names only `load`, and holds plain values: no kernel's memory. A graph is built anew from
its columns and its contraction order, by code that checks both, so no pickle can mislead a kernel.
"""

import json
import sys
import zlib
from array import array
from collections.abc import Callable, Hashable, Sequence
from itertools import islice
from typing import Any

from kpaths.buffers import Columns
from kpaths.errors import KpathsError, PickleError
from kpaths.graph import Graph
from kpaths.navigator import Navigator
from kpaths.path import Path, Sidetrack, Steps
from kpaths.tree import Branches, Tree, VertexMap

FORMAT = 1

Reduced = tuple[Callable[..., Any], tuple[Any, ...]]


def load(format: int, kind: str, fields: tuple[Any, ...], checksum: int) -> Any:
    if format != FORMAT:
        raise PickleError(
            f"the pickle has format {format!r}: it is damaged, or needs a later kpaths"
        )
    try:
        if checksum != _checksum(kind, fields):
            raise ValueError("its checksum is wrong")
        return LOADERS[kind](*fields)
    except (KpathsError, LookupError, TypeError, ValueError) as error:
        raise PickleError(f"the pickle is damaged: {error}") from error


def reduce_graph(graph: Graph) -> Reduced:
    columns = [array(code, bytes(each)) for code, each in zip("qqqdd", graph._columns, strict=True)]
    labels = None if graph._numbers is None else graph._labels
    order = None if graph._order is None else array("i", bytes(graph._order))
    return _sealed("graph", columns, graph.directed, labels, graph._groups, graph._keys, order)


def _graph(
    columns: list["array[Any]"],
    directed: bool,
    labels: Sequence[Hashable] | None,
    groups: Sequence[Hashable],
    keys: Sequence[Hashable],
    order: "array[int] | None",
) -> Graph:
    own = Columns(*(array(code, column) for code, column in zip("qqqdd", columns, strict=True)))
    numbers = None if labels is None else {label: number for number, label in enumerate(labels)}
    graph = Graph._from_columns(own, directed, numbers, groups, keys)
    if not {len(groups), len(keys)} <= {0, len(own.id)}:
        raise ValueError("its groups or keys are not those of its edges")
    if (
        labels is not None
        and not len(labels) == len(graph.vertices) == graph._router.graph.vertex_count
    ):
        raise ValueError("its labels are not those of its vertices")
    return graph if order is None else graph._contracted(array("i", order))


def reduce_navigator(navigator: Navigator) -> Reduced:
    options = navigator._kerbs.driving_side, navigator._turns_at_dead_ends
    return _sealed("navigator", navigator._graph, navigator._rules, *options)


def _navigator(
    graph: Graph, rules: Sequence[Any] | None, driving_side: str, turns_at_dead_ends: bool
) -> Navigator:
    restrictions = None
    if rules is not None:
        edges, lengths, costs = map(iter, rules)
        paths = [[*islice(edges, length)] for length in lengths]
        restrictions = zip(paths, costs, strict=True)
    return Navigator(
        graph, restrictions, driving_side=driving_side, turns_at_dead_ends=turns_at_dead_ends
    )


def reduce_path(path: Path) -> Reduced:
    """Written out, and without its graph."""
    sidetracks = list(map(tuple, path.sidetracks))
    return _sealed("path", path.cost, path.extra_cost, path.vertices, path.edges, sidetracks)


class _WrittenOut:
    """The source of a loaded path, whose key holds all that there is to know."""

    def steps(self, key: tuple[Steps, list[Sidetrack]]) -> Steps:
        return key[0]

    def sidetracks(self, key: tuple[Steps, list[Sidetrack]]) -> list[Sidetrack]:
        return key[1]


def _path(
    cost: Any, extra_cost: float, vertices: list[Any], edges: list[int], sidetracks: list[Any]
) -> Path:
    key = Steps(tuple(vertices), tuple(edges)), list(map(Sidetrack._make, sidetracks))
    return Path(cost, extra_cost, _WrittenOut(), key)


def reduce_tree(tree: Tree) -> Reduced:
    """With its graph's vertices, but only its own edges."""
    branches = tree._paths.branches()
    costs, steps = branches.costs, branches.steps
    parents = array("i", [steps[vertex][0] if vertex in steps else vertex for vertex in costs])
    edges = array("q", [steps[vertex][1] if vertex in steps else 0 for vertex in costs])
    maps = tree.distances, tree.predecessors
    reached = array("i", costs), list(costs.values()), parents, edges
    return _sealed("tree", tuple(tree._graph.vertices), *maps, reached)


def _tree(
    vertices: Sequence[Hashable], distances: Any, predecessors: Any, reached: Sequence[Any]
) -> Tree:
    graph = Graph.from_arcs((), vertices)
    branches = Branches(graph)
    for vertex, cost, parent, edge in zip(*reached, strict=True):
        branches.costs[vertex] = cost
        if parent != vertex:
            branches.steps[vertex] = parent, edge
    maps = VertexMap(graph, distances, "distances"), VertexMap(graph, predecessors, "predecessors")
    return Tree(graph, *maps, branches)


LOADERS: dict[str, Callable[..., Any]] = {
    "graph": _graph,
    "navigator": _navigator,
    "path": _path,
    "tree": _tree,
}


def _sealed(kind: str, *fields: Any) -> Reduced:
    return load, (FORMAT, kind, fields, _checksum(kind, fields))


def _checksum(kind: str, fields: tuple[Any, ...]) -> int:
    """Of the arrays, numbers and strings. The caller's own objects may load as they like."""

    def stand_in(value: object) -> tuple[str, int] | None:
        if not isinstance(value, array):
            return None
        if sys.byteorder == "big":
            value = value[:]
            value.byteswap()
        return value.typecode, zlib.crc32(value)

    return zlib.crc32(json.dumps([kind, fields], default=stand_in, skipkeys=True).encode())
