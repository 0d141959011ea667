"""The edges within a cost of a place."""

from math import inf

from kpaths.journeys.legs import NO_END
from kpaths.journeys.places import Place
from kpaths.journeys.planner import Planner
from kpaths.kernels.search.guide import Guide
from kpaths.kernels.turns.reach import Reach, reach_of
from kpaths.kernels.turns.turn_search import TurnSearch, ends_of


def reach(planner: Planner, place: Place, limit: float, inbound: bool) -> Reach:
    parts = []
    with planner.router.lend(TurnSearch, planner.graph) as search:
        search.obey(planner.restrictions, planner.turns_at_dead_ends, planner.budget, inbound)
        search.restart(Guide())
        for gate in place.entries if inbound else place.exits:
            if not (lane := gate.lane):
                search.add_start(0, gate.vertex, 0.0, 0, 0, NO_END)
                continue
            match, toll = search.enter(0, lane.edge)
            if toll < inf and toll <= limit:
                behind = ends_of(lane.tail, lane.head, lane.backward)[inbound]
                search.add_start(0, gate.vertex, toll + gate.cost, match, lane.edge, behind)
                end = float(lane.backward == inbound)
                parts.append((lane.row, lane.edge, gate.fraction, end, toll, toll + gate.cost))
        found = reach_of(search, limit)
    planner.budget.release()
    for part in parts:
        for column, value in zip(found, part, strict=True):
            column.append(value)  # type: ignore[attr-defined]
    return found
