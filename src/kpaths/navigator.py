"""Routes between points on edges, and under turn restrictions."""

from array import array
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf, isnan
from typing import Any, NamedTuple

from kpaths.columns import as_cost, fields_of, id_column
from kpaths.errors import InvalidValueError
from kpaths.graph import Graph, check_graph
from kpaths.journeys.places import Place, place_at
from kpaths.journeys.planner import Planner, planner_for
from kpaths.journeys.points import BOTH, Kerbs, checked_side
from kpaths.kernels.budget import Budget
from kpaths.kernels.k_paths.alternatives import MAX_OVERLAP, MAX_STRETCH, check_options
from kpaths.kernels.search.journey import Journey
from kpaths.kernels.turns.restrictions import Restrictions
from kpaths.path import Path, Routes, Steps


@dataclass(frozen=True)
class Point:
    """A place on an edge. `fraction` and `side` (r, l or b for both) are seen from its source."""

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
    """Routes on a graph between places, each of which is a vertex or a `Point`.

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
        self._restrictions = Restrictions(*self._rules, Budget()) if self._rules else None
        self._turns_at_dead_ends = bool(turns_at_dead_ends)
        self._kerbs = Kerbs(graph._router.graph, graph.directed, driving_side, Budget())

    def __reduce__(self) -> tuple[Any, ...]:
        from kpaths.pickles import reduce_navigator

        return reduce_navigator(self)

    def route(self, origin: Hashable, destination: Hashable) -> Path | None:
        """The cheapest route, or None. It may pass a vertex twice."""
        journey = self._planner().route(self._place(origin), self._place(destination))
        return self._path(journey, origin, destination) if journey else None

    def via(self, stops: Iterable[Hashable], *, turns_at_stops: bool = True) -> list[Path | None]:
        """The legs of a route through the stops. A restriction that spans a stop counts."""
        stops = list(stops)
        legs = self._planner().via([*map(self._place, stops)], turns_at_stops)
        return [
            self._path(leg, *ends) if leg else None
            for leg, ends in zip(legs, pairwise(stops), strict=True)
        ]

    def cost_matrix(
        self, origins: Iterable[Hashable], destinations: Iterable[Hashable]
    ) -> list[list[float]]:
        """A row for each origin, with its cost to each destination: infinity if there is no way."""
        rows = self._planner().costs(
            [*map(self._place, origins)], [*map(self._place, destinations)]
        )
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
        check_options(k, max_stretch, max_overlap)
        ends = self._place(origin), self._place(destination)
        journeys = self._planner().alternatives(*ends, k, max_stretch, max_overlap)
        paths = [self._path(journey, origin, destination) for journey in journeys]
        for path in paths[1:]:
            path.extra_cost = path.cost - paths[0].cost
        return paths

    def reach(self, place: Hashable, limit: float, *, inbound: bool = False) -> list[Span]:
        """The edges that are entered within a cost from the place or, inbound, to it.

        Each span leads away from the place, and its far end may be beyond the limit.
        """
        if not (limit := as_cost(limit, "limit")) >= 0:
            raise InvalidValueError(f"limit must not be negative, but is {limit}")
        reach = self._planner().reach(self._place(place), limit, bool(inbound))
        return sorted(map(Span, *reach[1:]), key=lambda span: span.start_cost)

    def _planner(self) -> Planner:
        router = self._graph._router
        return planner_for(router, Budget(), self._restrictions, self._turns_at_dead_ends)

    def _place(self, place: Hashable) -> Place:
        if not isinstance(place, Point):
            return place_at(self._graph.index(place))
        if not self._kerbs.graph.edges.rows_with(place.edge, Budget()):
            raise InvalidValueError(f"edge {place.edge} is not in the graph")
        return self._kerbs.place(place.edge, place.fraction, place.side)

    def _path(self, journey: Journey, origin: Hashable, destination: Hashable) -> Path:
        labels = self._graph.vertices
        ends = [destination] if len(journey) else []
        vertices = origin, *map(labels.__getitem__, journey.junctions()), *ends
        steps = Steps(vertices, tuple(journey.edge_ids()))
        return Path(journey.cost(), 0.0, Routes(self._graph), steps)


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
