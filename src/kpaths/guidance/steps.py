"""Divide a leg into steps: each is a maneuver, and what is driven until the next."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from kpaths.guidance.maneuvers import maneuvers
from kpaths.kernels.geometry.line import Line, join
from kpaths.kernels.search.leg import Leg
from kpaths.network.network import Network
from kpaths.snapping.snaps import Snap


class Step(NamedTuple):
    maneuver: str
    #: That of the street which the maneuver leads into.
    name: str | None
    cost: float
    edges: list[int]
    line: Line


def steps_of(network: Network, leg: Leg, origin: Snap, before: Line | None) -> Iterator[Step]:
    """From "depart" to "arrive". The first step's line starts where the line `before` ends."""
    parts = [part for part in leg.edge_parts() if part.start != part.stop]
    rows = [part.row for part in parts] or [origin.projections[0].row]
    # Names first, as loading them loads the lines too.
    names = network.names(rows)
    start, edges, lines = network.geometry.lines_of_leg(leg, origin.point)
    # Each step reaches up to the next entry, so the last one comes twice.
    starts = [
        (0, "depart"),
        *maneuvers(network, parts, lines, names),
        *[(len(parts), "arrive")] * 2,
    ]
    line = before or start
    for (first, maneuver), (stop, _) in pairwise(starts):
        line = join(line, lines[first:stop])
        name = names.get(rows[min(first, len(rows) - 1)])
        network.budget.keep(1024 + len(name or ""))
        cost = sum([part.cost for part in parts[first:stop]], 0.0)
        yield Step(maneuver, name, cost, edges[first:stop], line)
