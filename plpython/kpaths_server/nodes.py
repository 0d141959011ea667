"""A call whose ends may be points, and whose routes may have to obey restrictions."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

from kpaths.journeys.itinerary import itinerary_of
from kpaths.journeys.places import Place
from kpaths.journeys.planner import Places, Planner, Wanted, planner_for
from kpaths.journeys.points import Points
from kpaths.kernels.search.journey import Journey
from kpaths_server.call import Call, vertex_ids
from kpaths_server.query.points import read_points
from kpaths_server.result import shapes

# The ends of each start, both in ascending order. Each is a vertex id, or minus a pid.
NodePairs = Mapping[int, Sequence[int]]

BYTES_PER_PLACE = 2048


class Nodes:
    """It reads the points and restrictions when they are first needed."""

    def __init__(
        self,
        call: Call,
        points_sql: str | None = None,
        driving_side: str | None = None,
        details: bool = False,
        restrictions_sql: str | None = None,
    ) -> None:
        self.call = call
        self.points_sql, self.restrictions_sql = points_sql, restrictions_sql
        self.driving_side, self.details = driving_side, details
        self._places: dict[int, Place] = {}

    @cached_property
    def points(self) -> Points:
        return read_points(self.call, self.points_sql, self.driving_side)

    @cached_property
    def planner(self) -> Planner:
        restrictions = None
        if self.restrictions_sql is not None:
            from kpaths_server.query.restrictions import read_restrictions

            restrictions = read_restrictions(self.call, self.restrictions_sql)
        return planner_for(self.call.router, self.call.budget, restrictions)

    def place(self, node: int) -> Place:
        if node not in self._places:
            self.call.budget.keep(BYTES_PER_PLACE)
            self._places[node] = self.points.place(node, self.restrictions_sql is None)
        return self._places[node]

    def known(self, nodes: Iterable[int]) -> list[int]:
        """The distinct nodes that have a place, in ascending order."""
        found = set()
        for node in nodes:
            self.call.budget.tick(16)
            if self.place(node).exits:
                found.add(node)
        return sorted(found)

    def pairs(self) -> NodePairs:
        return self.call.pairs_of(self.known)

    def listing(self, journey: Journey, start: int, end: int) -> shapes.Listing:
        self.call.budget.tick(256 + len(journey))
        return shapes.Listing(itinerary_of(self.points, journey, start, end, self.details), end)

    def add_paths(self) -> None:
        pairs = self.pairs()
        rows = self.planner.routes(*self._question(pairs)) if pairs else ()
        for (start, ends), journeys in zip(pairs.items(), rows, strict=True):
            for end, journey in zip(ends, journeys, strict=True):
                if journey and start != end:
                    shapes.add_path(self.call.table, self.listing(journey, start, end))

    def add_costs(self, pairs: NodePairs) -> None:
        rows = self.planner.costs(*self._question(pairs)) if pairs else ()
        for (start, ends), costs in zip(pairs.items(), rows, strict=True):
            shapes.add_costs_by_id(self.call.table, start, ends, costs)

    def add_legs(self, via_vids: list[int], strict: bool, u_turn_on_edge: bool) -> None:
        stops = vertex_ids("via_vids", via_vids)
        journeys = self.planner.via([*map(self.place, stops)], u_turn_on_edge)
        legs = [
            self.listing(journey, start, end) if journey and start != end else None
            for journey, (start, end) in zip(journeys, pairwise(stops), strict=True)
        ]
        if not strict or None not in legs:
            shapes.add_legs(self.call.table, legs)

    def _question(self, pairs: NodePairs) -> tuple[Places, Places, Wanted]:
        """The origins, the destinations, and which of these each origin wants."""
        positions: dict[int, int] = {}
        wanted: list[list[int]] = []
        previous = None
        for ends in pairs.values():
            # The starts of a cross product all share one list.
            if ends is previous:
                wanted.append(wanted[-1])
            else:
                self.call.budget.tick(8 * len(ends))
                wanted.append([positions.setdefault(end, len(positions)) for end in ends])
            previous = ends
        return [*map(self.place, pairs)], [*map(self.place, positions)], wanted
