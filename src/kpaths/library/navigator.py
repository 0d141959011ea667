"""Routes between points on edges, and under turn restrictions."""

from array import array
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from math import inf, isnan
from typing import Any, NamedTuple

from kpaths.errors import InvalidValueError
from kpaths.kernels.budget import Budget
from kpaths.kernels.k_paths.alternatives import MAX_OVERLAP, MAX_STRETCH
from kpaths.kernels.search.leg import Leg
from kpaths.kernels.turns.restrictions import Restrictions
from kpaths.library.columns import as_cost, fields_of, id_column
from kpaths.library.graph import Graph, check_graph
from kpaths.library.path import Expansion, Path, PlainPaths
from kpaths.library.pickles import Reduced, loader, sealed
from kpaths.network.network import Network, Turns
from kpaths.routing.alternatives import alternatives
from kpaths.routing.curbs import BOTH, Curbs, checked_driving_side
from kpaths.routing.dispatch import router_for
from kpaths.routing.options import AlternativeOptions
from kpaths.routing.pairs import Pairs
from kpaths.routing.points import checked_side
from kpaths.routing.reach import reach
from kpaths.routing.via import via
from kpaths.routing.waypoints import Waypoint, waypoint_at


@dataclass(frozen=True)
class Point:
    """A position on an edge. `fraction` and `side` (r, l or b for both) count from its source."""

    edge: int
    fraction: float
    side: str = "b"

    def __post_init__(self) -> None:
        name = f"a point on edge {self.edge!r}"
        fraction = as_cost(self.fraction, f"the fraction of {name}")
        object.__setattr__(self, "edge", id_column([self.edge], "edge")[0])
        object.__setattr__(self, "fraction", fraction)
        object.__setattr__(self, "side", checked_side(name, fraction, self.side or BOTH))

    def __str__(self) -> str:
        return f"{self.edge}@{self.fraction:g}"


class Span(NamedTuple):
    """One direction of an edge between two fractions, with the cost of getting to each."""

    edge: int
    start: float
    stop: float
    start_cost: float
    stop_cost: float


class Navigator:
    """Routes on a graph between waypoints, each of which is a vertex or a `Point`.

    A restriction is `(edge ids in driving order, cost)`, and infinity forbids. With restrictions, a
    route never goes straight back along an edge, unless at a stop or, if allowed, a dead end.
    It is immutable, and safe to share among threads.

    >>> graph = Graph.from_rows([(1, 1, 2, 10), (2, 2, 3, 10), (3, 2, 4, 10), (4, 4, 3, 10)])
    >>> print(Navigator(graph, [([1, 2], inf)]).route(Point(1, 0.5), 3))
    1@0.5-2-4-3 (25)
    """

    def __init__(
        self,
        graph: Graph,
        restrictions: Iterable[tuple[Iterable[int], float]] | None = None,
        *,
        driving_side: str = "r",
        turns_at_dead_ends: bool = False,
    ) -> None:
        check_graph(graph)
        self._graph = graph
        self._rules = None if restrictions is None else _columns_of(restrictions)
        self._turns_at_dead_ends = bool(turns_at_dead_ends)
        self._turns = None
        if self._rules:
            self._turns = Turns(Restrictions(*self._rules, Budget()), self._turns_at_dead_ends)
        self._driving_side = checked_driving_side(driving_side, graph.directed)

    def __reduce__(self) -> Reduced:
        options = self._driving_side, self._turns_at_dead_ends
        return sealed("navigator", self._graph, self._rules, *options)

    def route(self, origin: Hashable, destination: Hashable) -> Path | None:
        """The cheapest route, or None. It may pass a vertex twice."""
        network = self._network()
        leg = router_for(network).leg(*self._waypoints(network, [origin, destination]))
        return self._path(leg, origin, destination) if leg else None

    def via(self, stops: Iterable[Hashable], *, turns_at_stops: bool = True) -> list[Path | None]:
        """The legs of a route through the stops. A restriction that spans a stop counts."""
        network, stops = self._network(), list(stops)
        legs = via(router_for(network), self._waypoints(network, stops), turns_at_stops)
        return [
            self._path(leg, *ends) if leg else None
            for leg, ends in zip(legs, pairwise(stops), strict=True)
        ]

    def cost_matrix(
        self, origins: Iterable[Hashable], destinations: Iterable[Hashable]
    ) -> list[list[float]]:
        """A row for each origin, with its cost to each destination: infinity if there is no way."""
        network = self._network()
        pairs = Pairs(self._waypoints(network, origins), self._waypoints(network, destinations))
        rows = router_for(network).costs(pairs)
        return [[inf if isnan(cost) else cost for cost in row] for row in rows]

    def alternatives(
        self,
        origin: Hashable,
        destination: Hashable,
        k: int = 3,
        *,
        max_stretch: float = MAX_STRETCH,
        max_overlap: float = MAX_OVERLAP,
    ) -> list[Path]:
        """Up to k routes that a driver would call different, as by `kpaths.alternatives`."""
        options = AlternativeOptions(k, max_stretch, max_overlap).checked()
        network = self._network()
        start, end = self._waypoints(network, [origin, destination])
        legs = alternatives(router_for(network), start, end, options)
        paths = [self._path(leg, origin, destination) for leg in legs]
        for path in paths[1:]:
            path.extra_cost = path.cost - paths[0].cost
        return paths

    def reach(self, place: Hashable, limit: float, *, inbound: bool = False) -> list[Span]:
        """The edges that are entered within a cost from the waypoint or, inbound, to it.

        Each span leads away from the waypoint, and its far end may be beyond the limit.
        """
        if not (limit := as_cost(limit, "limit")) >= 0:
            raise InvalidValueError(f"limit must not be negative, but is {limit}")
        network = self._network()
        (waypoint,) = self._waypoints(network, [place])
        reached = reach(network, waypoint, limit, bool(inbound))
        return sorted(map(Span, *reached[1:]), key=lambda span: span.start_cost)

    def _network(self) -> Network:
        return self._graph._network(self._turns)

    def _waypoints(self, network: Network, given: Iterable[Hashable]) -> list[Waypoint]:
        curbs = Curbs(network, self._driving_side)

        def waypoint(each: Hashable) -> Waypoint:
            if not isinstance(each, Point):
                return waypoint_at(self._graph.index(each))
            if not network.graph.edges.rows_with(each.edge, network.budget):
                raise InvalidValueError(f"edge {each.edge} is not in the graph")
            return curbs.waypoint(each.edge, each.fraction, each.side)

        return [*map(waypoint, given)]

    def _path(self, leg: Leg, origin: Hashable, destination: Hashable) -> Path:
        labels = self._graph.vertices
        ends = [destination] if len(leg) else []
        vertices = origin, *map(labels.__getitem__, leg.junctions()), *ends
        expansion = Expansion(vertices, tuple(leg.edge_ids()))
        return Path(leg.cost(), 0.0, PlainPaths(self._graph), expansion)


@loader("navigator")
def _load(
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


def _columns_of(
    restrictions: Iterable[Sequence[Any]],
) -> tuple["array[int]", "array[int]", "array[float]"]:
    """The edges of all paths, one after another, each path's length, and its cost."""
    edges, lengths, costs = array("q"), array("q"), array("d")
    for number, restriction in enumerate(restrictions, 1):
        name = f"restriction {number}"
        path, cost = fields_of(restriction, name, "(edge ids, cost)", 2, 2)
        ids = id_column(() if path is None else path, f"the path of {name}")
        edges.extend(ids)
        lengths.append(len(ids))
        costs.append(as_cost(cost, f"the cost of {name}"))
    return edges, lengths, costs


# The module by which pickles name them, wherever the code is.
Point.__module__ = Span.__module__ = "kpaths.navigator"
