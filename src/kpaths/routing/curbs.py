"""Which directions of an edge serve a point on one side of the street."""

from kpaths.errors import InvalidValueError
from kpaths.network.directed_edges import DirectedEdge, directions_of
from kpaths.network.network import Network
from kpaths.routing.waypoints import Waypoint, waypoint_at, waypoint_on

BOTH = "b"
SIDES = ("r", "l", BOTH)


class Curbs:
    """A vehicle stops only at the curb on its driving side. Sides are as seen from the source."""

    def __init__(self, network: Network, driving_side: str) -> None:
        self.network = network
        self.graph = network.graph
        self.driving_side = checked_driving_side(driving_side, network.directed)

    def directions(self, edge: int, side: str) -> list[DirectedEdge]:
        """The directions of an edge id that serve a side. A one-way street serves both."""
        found = []
        for row in self.graph.edges.rows_with(edge, self.network.budget):
            self.network.budget.tick(64)
            directions = directions_of(self.graph, row, self.network.directed)
            if len(directions) == 2 and BOTH not in (side, self.driving_side):
                del directions[side == self.driving_side]
            found += directions
        return found

    def waypoint(self, edge: int, fraction: float, side: str) -> Waypoint:
        """At either end of its edge, a point is that vertex."""
        directions = self.directions(edge, side)
        if 0 < fraction < 1:
            return waypoint_on([(direction, fraction) for direction in directions])
        vertices = [direction.vertex_at(fraction) for direction in directions]
        return waypoint_at(*dict.fromkeys(vertices))


def checked_driving_side(driving_side: str, directed: bool) -> str:
    """In lower case. An undirected graph has no driving side, so there both sides are served."""
    if str(driving_side).lower() not in SIDES:
        raise InvalidValueError(f"driving_side must be r, l or b, but is {driving_side!a}")
    return driving_side.lower() if directed else BOTH
