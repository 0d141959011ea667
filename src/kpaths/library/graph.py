"""The library's graph."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Iterable, Iterator, Sequence
from copy import copy
from math import isnan
from typing import Any, NamedTuple

from kpaths.buffers import Buffer, Columns
from kpaths.errors import (
    ElementTypeError,
    InvalidValueError,
    NegativeWeightError,
    UnknownGroupError,
    UnknownVertexError,
)
from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.builder import build_graph, build_topology
from kpaths.kernels.graph.convert import positions
from kpaths.kernels.graph.edges import Edges
from kpaths.kernels.hierarchy.dissection import Dissection
from kpaths.kernels.hierarchy.hierarchy import Hierarchy, build_hierarchy
from kpaths.kernels.hierarchy.metric import customize
from kpaths.library.columns import (
    as_cost,
    columns_from_arrays,
    columns_from_rows,
    cost_columns,
    fields_of,
)
from kpaths.library.interop import Weight, networkx_edges, scipy_edges
from kpaths.library.pickles import Reduced, loader, sealed
from kpaths.network.network import Network, Turns
from kpaths.network.routing_graph import RoutingGraph

CLOSED = -1.0


class Arc(NamedTuple):
    """One direction of an edge, as weight functions and visitors see it."""

    tail: Any
    head: Any
    weight: float
    group: Any
    edge: int


class Graph:
    """An immutable graph, safe to share among threads. Make one with a `from_` method.

    >>> graph = Graph.from_arcs([("a", "b", 2), ("b", "c")])
    >>> graph.vertices
    ('a', 'b', 'c')
    """

    _columns: Columns
    _directed: bool
    # The number of each label, or None where the vertices are integer ids.
    _numbers: dict[Hashable, int] | None
    _labels: tuple[Any, ...]
    _groups: Sequence[Hashable]
    # Each edge's key in a NetworkX multigraph.
    _keys: Sequence[Hashable]
    # The order in which the hierarchy contracts the vertices.
    _order: Buffer | None
    _routing: RoutingGraph

    def __init__(self) -> None:
        raise TypeError(
            "make a Graph with a from_ method, such as Graph.from_rows or Graph.from_arcs"
        )

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[Any]], directed: bool = True) -> Graph:
        """From `(id, source, target, cost[, reverse_cost])`. A negative cost means no arc."""
        return cls._from_columns(columns_from_rows(rows), directed)

    @classmethod
    def from_arrays(
        cls,
        source: Any,
        target: Any,
        cost: Any,
        reverse_cost: Any | None = None,
        id: Any | None = None,
        directed: bool = True,
    ) -> Graph:
        """`from_rows`, column by column, from buffers or sequences. Ids default to 0, 1, 2, ..."""
        columns = columns_from_arrays(id, source, target, cost, reverse_cost)
        return cls._from_columns(columns, directed)

    @classmethod
    def from_arcs(
        cls, arcs: Iterable[Sequence[Any]], vertices: Iterable[Hashable] = (), directed: bool = True
    ) -> Graph:
        """From `(tail, head[, weight[, group]])` with any hashable labels.

        An arc's edge id is its position. `vertices` adds further vertices, and comes first.
        """
        numbers: dict[Hashable, int] = {}

        def number(label: Hashable) -> int:
            return numbers.setdefault(_hashable(label, "vertex"), len(numbers))

        for label in vertices:
            number(label)
        tails, heads, weights, groups = array("q"), array("q"), array("d"), []
        for edge, arc in enumerate(arcs):
            fields = fields_of(arc, f"arc {edge}", "(tail, head[, weight[, group]])", 2, 4)
            tails.append(number(fields[0]))
            heads.append(number(fields[1]))
            weights.append(_weight(fields[2], fields[:2]) if len(fields) > 2 else 1.0)
            groups.append(_hashable(fields[3], "group") if len(fields) > 3 else None)
        columns = Columns(positions(len(tails)), tails, heads, weights, b"")
        return cls._from_columns(columns, directed, numbers, groups)

    @classmethod
    def from_networkx(cls, graph: Any, weight: Weight = "weight") -> Graph:
        """From any of NetworkX's four classes. `edge_key` leads back to its edges.

        `weight` is an attribute, 1 where it is missing, or a function of one edge's two ends and
        attributes. An edge whose weight is None is closed.
        """
        edges, keys = networkx_edges(graph, weight)
        numbers = {label: number for number, label in enumerate(graph)}
        tails, heads = (array("q", [numbers[edge[end]] for edge in edges]) for end in (0, 1))
        costs = array("d", [CLOSED if e[2] is None else _weight(e[2], e[:2]) for e in edges])
        columns = Columns(positions(len(edges)), tails, heads, costs, b"")
        return cls._from_columns(columns, graph.is_directed(), numbers, keys=keys)

    @classmethod
    def from_scipy(cls, matrix: Any, directed: bool = True) -> Graph:
        """From a square matrix, by the rules of `scipy.sparse.csgraph`. Vertices are 0, 1, 2, ...

        A sparse matrix's stored zeros are edges, and so are the unmasked ones of a masked array.
        In any other array 0 means no edge. Infinity and NaN always do.
        """
        count, rows, columns, weights = scipy_edges(matrix, directed)
        edges = columns_from_arrays(None, rows, columns, weights, None)
        return cls._from_columns(edges, directed, {number: number for number in range(count)})

    @property
    def vertices(self) -> Sequence[Any]:
        """Integer ids in ascending order, or labels in the order of their first mention."""
        if self._numbers is None:
            vertex_ids: memoryview = self._routing.graph.vertex_ids
            return vertex_ids[:]
        return self._labels

    @property
    def directed(self) -> bool:
        return self._directed

    @property
    def has_hierarchy(self) -> bool:
        return self._routing.metric is not None

    def __contains__(self, vertex: object) -> bool:
        return self._find(vertex) is not None

    def __repr__(self) -> str:
        kernel = self._routing.graph
        return f"<Graph of {kernel.vertex_count} vertices and {kernel.arc_count} arcs>"

    def __copy__(self) -> Graph:
        graph = type(self).__new__(type(self))
        vars(graph).update(vars(self))
        return graph

    def __reduce__(self) -> Reduced:
        columns = [
            array(code, bytes(each)) for code, each in zip("qqqdd", self._columns, strict=True)
        ]
        labels = None if self._numbers is None else self._labels
        order = None if self._order is None else array("i", bytes(self._order))
        return sealed("graph", columns, self.directed, labels, self._groups, self._keys, order)

    def index(self, vertex: object) -> int:
        """The vertex's position in `vertices`, and so in every distance or predecessor map."""
        number = self._find(vertex)
        if number is None:
            raise UnknownVertexError(vertex)
        return number

    def out_arcs(self, vertex: object) -> list[Arc]:
        """The arcs out of a vertex, in input order."""
        return [arc for _, arc in self._arcs_of(self.index(vertex))]

    def edge_key(self, edge: int) -> tuple[Any, ...]:
        """The two ends of the edge with this id, as given, then its key in a multigraph."""
        edges, labels = self._routing.graph.edges, self.vertices
        is_id = hasattr(edge, "__index__") and -(2**63) <= edge < 2**63
        for row in edges.rows_with(edge, Budget()) if is_id else ():
            source, target, _, _ = edges.describe(row)
            return labels[source], labels[target], *self._keys[row : row + 1]
        raise InvalidValueError(f"there is no edge {edge!r}")

    def with_group_weight(self, group: Hashable, weight: float | None) -> Graph:
        """A graph in which every arc of the group has this weight. None closes them."""
        rows = [row for row, own in enumerate(self._groups) if own is not None and own == group]
        if not rows:
            raise UnknownGroupError(group)
        cost = CLOSED if weight is None else _weight(weight, group)
        costs = array("d", bytes(self._columns.cost))
        for row in rows:
            costs[row] = cost
        return self.with_costs(costs, self._columns.reverse_cost or None)

    def with_costs(self, cost: Any, reverse_cost: Any | None = None) -> Graph:
        """The same edges with new cost columns. A hierarchy is re-weighted, not rebuilt."""
        cost, reverse_cost = cost_columns(cost, reverse_cost, len(self._columns.id))
        graph = copy(self)
        graph._columns = self._columns._replace(cost=cost, reverse_cost=reverse_cost)
        metric = self._routing.metric
        graph._build(metric.hierarchy if metric else None)
        return graph

    def with_hierarchy(self) -> Graph:
        """The same graph with a contraction hierarchy, for much faster routes and k paths.

        Raises `NoSmallSeparatorsError` for a graph that is unlike a road network.
        """
        if self.has_hierarchy:
            return self
        return self._contracted(None)

    def _network(self, turns: Turns | None = None) -> Network:
        """For one question."""
        load_turns = (lambda: turns) if turns else None
        return Network(Budget(), self._directed, lambda: self._routing, load_turns)

    def _contracted(self, order: Buffer | None) -> Graph:
        budget, graph = Budget(), copy(self)
        kernel = self._routing.graph
        topology = build_topology(kernel.edges, budget)
        graph._order = Dissection(topology, budget).run() if order is None else order
        hierarchy = build_hierarchy(topology, graph._order, budget)
        graph._routing = RoutingGraph(kernel, customize(kernel, hierarchy, budget))
        return graph

    @classmethod
    def _from_columns(
        cls,
        columns: Columns,
        directed: bool,
        numbers: dict[Hashable, int] | None = None,
        groups: Sequence[Hashable] = (),
        keys: Sequence[Hashable] = (),
    ) -> Graph:
        graph = cls.__new__(cls)
        graph._columns, graph._directed, graph._groups = columns, bool(directed), groups
        graph._numbers, graph._labels = numbers, tuple(numbers or ())
        graph._keys, graph._order = keys, None
        graph._build(None)
        return graph

    def _build(self, hierarchy: Hierarchy | None) -> None:
        budget = Budget()
        edges = Edges(*self._columns, budget, isolated=positions(len(self._labels)))
        kernel = build_graph(edges, self._directed, budget)
        self._routing = RoutingGraph(
            kernel, customize(kernel, hierarchy, budget) if hierarchy else None
        )

    def _find(self, vertex: Any) -> int | None:
        try:
            if self._numbers is not None:
                return self._numbers.get(vertex)
            is_id = not hasattr(vertex, "__len__") and int(vertex) == vertex
            return self._routing.graph.find(int(vertex)) if is_id else None
        except (TypeError, ValueError, OverflowError):
            return None

    def _arcs_of(self, tail: int) -> Iterator[tuple[int, Arc]]:
        """Each arc out of a vertex number, with its head's number."""
        kernel, labels = self._routing.graph, self.vertices
        for arc in kernel.out_arcs(tail):
            head, weight, row, edge = kernel.describe(arc)
            group = self._groups[row] if self._groups else None
            yield head, Arc(labels[tail], labels[head], weight, group, edge)


@loader("graph")
def _load(
    columns: list[array[Any]],
    directed: bool,
    labels: Sequence[Hashable] | None,
    groups: Sequence[Hashable],
    keys: Sequence[Hashable],
    order: array[int] | None,
) -> Graph:
    own = Columns(*(array(code, column) for code, column in zip("qqqdd", columns, strict=True)))
    numbers = None if labels is None else {label: number for number, label in enumerate(labels)}
    graph = Graph._from_columns(own, directed, numbers, groups, keys)
    if not {len(groups), len(keys)} <= {0, len(own.id)}:
        raise ValueError("its groups or keys are not those of its edges")
    if (
        labels is not None
        and not len(labels) == len(graph.vertices) == graph._routing.graph.vertex_count
    ):
        raise ValueError("its labels are not those of its vertices")
    return graph if order is None else graph._contracted(array("i", order))


def check_graph(graph: object) -> None:
    if not isinstance(graph, Graph):
        raise ElementTypeError(
            f"a {type(graph).__module__}.{type(graph).__name__} is not a kpaths.Graph: "
            "make one with a from_ method, such as Graph.from_networkx"
        )


def _hashable(label: Any, kind: str) -> Any:
    try:
        hash(label)
    except TypeError:
        raise ElementTypeError(f"{kind} {label!r} is not hashable") from None
    return label


def _weight(value: object, owner: object) -> float:
    weight = as_cost(value, "weight", owner)
    if isnan(weight):
        raise InvalidValueError(f"the weight of {owner!r} is NaN")
    if weight < 0:
        raise NegativeWeightError(f"the weight of {owner!r} is negative: {value}")
    return weight


# The module by which pickles name it, wherever the code is.
Arc.__module__ = "kpaths.graph"
