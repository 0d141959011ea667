"""A way between two places, which may start and end inside an edge."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from typing import NamedTuple

from cython.cimports.kpaths.kernels.base import NONE, Array, Cost, Id, Index, Vertex
from cython.cimports.kpaths.kernels.search.journey import Step, runs_backward

from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.graph.route import Route


class Stretch(NamedTuple):
    """A row of the edges, or its part between two fractions that count from its source."""

    row: int
    backward: bool
    start: float
    stop: float
    cost: float


class Itinerary(NamedTuple):
    """For each step of a journey: the id of what it starts from, its row, edge id and cost."""

    nodes: array[int]
    rows: array[int]
    edges: array[int]
    costs: array[float]


class Journey:
    """Stretches in driving order. The cost of each includes the toll for turning into it."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.steps = Array[Step]()

    def __len__(self) -> int:
        return self.steps.size()

    def __bool__(self) -> bool:
        return True

    def extend(self, stretches: Iterable[Stretch]) -> None:
        for row, backward, start, stop, cost in stretches:
            self.steps.append(Step(row, backward, start, stop, cost, 0.0))

    def follow(self, route: Route) -> None:
        for position in range(route.arcs.size()):
            arc = route.arcs[position]
            backward = runs_backward(self.graph, route.vertex_at(position), arc)
            row, weight = self.graph.origin[arc], self.graph.weight[arc]
            self.steps.append(Step(row, backward, backward, not backward, weight, 0.0))

    def resume(self, rest: Journey) -> None:
        """Go on with a journey that starts in the middle of this one's last stretch."""
        last: Index = self.steps.size() - 1
        self.steps[last].stop = rest.steps[0].stop
        self.steps[last].cost += rest.steps[0].cost
        for position in range(1, rest.steps.size()):
            self.steps.append(rest.steps[position])

    def cost(self) -> Cost:
        total: Cost = 0.0
        for position in range(self.steps.size()):
            total += self.steps[position].cost
        return total

    def stretch(self, position: Index) -> Stretch:
        step = self.steps[position]
        return Stretch(step.row, step.backward, step.start, step.stop, step.cost)

    def stretches(self) -> list[Stretch]:
        return [self.stretch(position) for position in range(self.steps.size())]

    def toll(self, position: Index) -> float:
        return self.steps[position].toll

    def tail_at(self, position: Index) -> Vertex:
        step = self.steps[position]
        edges = self.graph.edges
        return edges.target[step.row] if step.backward else edges.source[step.row]

    def junctions(self) -> list[int]:
        """The vertex before each stretch but the first."""
        return [self.tail_at(position) for position in range(1, self.steps.size())]

    def whole_edges(self) -> Route | None:
        """The route that is left without the parts of edges at either end."""
        route: Route = Route(self.graph, NONE)
        for position in range(self.steps.size()):
            step, tail = self.steps[position], self.tail_at(position)
            if abs(step.stop - step.start) == 1:
                route.source = route.source if route.arcs.size() else tail
                for arc in range(self.graph.first_out[tail], self.graph.first_out[tail + 1]):
                    if self.graph.origin[arc] == step.row:
                        route.arcs.append(arc)
                        break
        return route if route.arcs.size() else None

    def edge_ids(self) -> list[int]:
        return self.itinerary().edges.tolist()

    def itinerary(self) -> Itinerary:
        size = self.steps.size()
        nodes, rows, edges = Array[Id](size), Array[Id](size), Array[Id](size)
        costs = Array[Cost](size)
        for position in range(size):
            nodes[position] = self.graph.vertex_id[self.tail_at(position)]
            rows[position] = self.steps[position].row
            edges[position] = self.graph.edge_id[self.steps[position].row]
            costs[position] = self.steps[position].cost
        ids = [array("q", ids) for ids in (nodes.to_bytes(), rows.to_bytes(), edges.to_bytes())]
        return Itinerary(ids[0], ids[1], ids[2], array("d", costs.to_bytes()))

    def passes(self, rows: set[int]) -> int:
        """How many of the stretches are on these rows."""
        return sum([self.steps[position].row in rows for position in range(self.steps.size())])

    def is_like(self, other: Journey) -> bool:
        """Whether both pass the same vertices and edges."""
        return self.itinerary()[:2] == other.itinerary()[:2]

    def overlap(self, other: Journey) -> Cost:
        """The cost of what both drive, in either direction, to whichever pays more for it."""
        positions = {other.steps[index].row: index for index in range(other.steps.size())}
        total: Cost = 0.0
        for position in range(self.steps.size()):
            own = self.steps[position]
            if own.row in positions:
                twin = other.steps[positions[own.row]]
                low = max(min(own.start, own.stop), min(twin.start, twin.stop))
                high = min(max(own.start, own.stop), max(twin.start, twin.stop))
                if low < high:
                    total += (high - low) * max(
                        (own.cost - own.toll) / abs(own.stop - own.start),
                        (twin.cost - twin.toll) / abs(twin.stop - twin.start),
                    )
        return total
