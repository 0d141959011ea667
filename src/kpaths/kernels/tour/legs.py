"""The costs between stops, and the one problem to which every kind of tour comes down."""

import cython
from cython.cimports.kpaths.kernels.base import NONE, Array, Cost, Count, Id
from cython.cimports.kpaths.kernels.tour.legs import Stop
from cython.cimports.libc.math import INFINITY, NAN

from kpaths.buffers import Buffer
from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.edges import Edges


class LegCosts:
    """A matrix in which NaN means no way, or else points in the plane. No cost is negative."""

    def __init__(self, stops: Stop) -> None:
        self.stops = stops
        self.matrix, self.x, self.y = Array[Cost](), Array[Cost](), Array[Cost]()

    def cost(self, tail: Stop, head: Stop) -> float:
        return 0.0 if tail == head else self.between(tail, head)


def legs_of_matrix(matrix: Buffer, stops: Stop) -> LegCosts:
    """Borrows float64 costs, row after row. The diagonal is not read."""
    legs: LegCosts = LegCosts(stops)
    legs.matrix.borrow(matrix)
    return legs


def legs_of_edges(edges: Edges, budget: Budget) -> LegCosts:
    """The vertices are the stops. A leg costs what its cheapest open row does."""
    stops: Count = len(edges.vertex_ids) // cython.sizeof(Id)
    budget.hold(stops * stops * cython.sizeof(Cost))
    legs: LegCosts = LegCosts(stops)
    legs.matrix.resize(stops * stops)
    for cell in range(stops * stops):
        legs.matrix[cell] = NAN
        budget.spend(1)
    for row in range(edges.id.size()):
        cell = edges.source[row] * stops + edges.target[row]
        if edges.cost[row] >= 0 and not legs.matrix[cell] <= edges.cost[row]:
            legs.matrix[cell] = edges.cost[row]
        budget.spend(2)
    return legs


def legs_of_points(x: Buffer, y: Buffer, stops: Stop) -> LegCosts:
    """Borrows finite float64 coordinates."""
    legs: LegCosts = LegCosts(stops)
    legs.x.borrow(x)
    legs.y.borrow(y)
    return legs


class Circuit:
    """A round trip from stop 0, which stands for the start on leaving and the end on arriving.

    Where a tour may end anywhere, it arrives there for nothing.
    """

    def __init__(self, legs: LegCosts, first: Stop, last: int | None, round_trip: bool) -> None:
        self.legs = legs
        self.finish = last if last is not None else first if round_trip else NONE
        self.departure = Array[Stop](1, first)
        for stop in range(legs.stops):
            if stop != first and stop != self.finish:
                self.departure.append(stop)

    def total(self, order: list[int]) -> float:
        """The cost of going round in this order: NaN if a leg is missing."""
        total: Cost = 0.0
        for place in range(len(order)):
            total += self.cost(order[place - 1], order[place])
        return total

    def has_infinite_leg(self, budget: Budget) -> bool:
        for tail in range(self.size()):
            for head in range(self.size()):
                if tail != head and self.cost(tail, head) == INFINITY:
                    return True
            budget.spend(self.size())
        return False

    def stops_of(self, order: list[int]) -> list[int]:
        """An order of the circuit's stops, as one of all the stops."""
        stops = [self.departure[stop] for stop in order]
        return stops if self.finish in (NONE, stops[0]) else [*stops, self.finish]
