"""A circuit's costs as integers, and each stop's nearest neighbours."""

import cython
from cython.cimports.kpaths.kernels.base import NONE, Array, Cost, Count, Index
from cython.cimports.kpaths.kernels.tour.legs import Stop
from cython.cimports.kpaths.kernels.tour.weights import Neighbour, Weight
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdint import INT64_MAX

from kpaths.kernels.budget import Budget
from kpaths.kernels.tour.legs import Circuit

NEIGHBOURS = cython.declare(Index, 8)
# Beyond this, looking a weight up is no faster than working it out.
MOST_STOPS_IN_A_TABLE = cython.declare(Stop, 512)


class Weights:
    """Sums of integers are exact, so no rounding error can pass for a gain.

    Finite costs are capped at `ceiling`. One infinite leg outweighs any tour of finite ones, and
    one missing leg any tour of infinite ones, as far as 64 bits allow.
    """

    def __init__(self, circuit: Circuit, ceiling: Cost, budget: Budget) -> None:
        stops: Count = circuit.size()
        self.circuit = circuit
        self.ceiling = ceiling
        self.no_way = INT64_MAX // (16 * stops)
        self.last_resort = self.no_way // min(stops + 1, 2048)
        self.dearest = self.last_resort // min(stops + 1, 2048)
        self.width = min(NEIGHBOURS, stops - 1)
        budget.hold(2 * stops * self.width * cython.sizeof(Neighbour))
        self.neighbours = Array[Neighbour](2 * stops * self.width, Neighbour(NONE, INT64_MAX))
        self.table = Array[Weight]()
        if stops <= MOST_STOPS_IN_A_TABLE:
            budget.hold(stops * stops * cython.sizeof(Weight))
            for tail in range(stops):
                for head in range(stops):
                    self.table.append(self.rounded(circuit.cost(tail, head)) if tail != head else 0)
        with cython.nogil:
            self.find_neighbours(budget)

    def find_neighbours(self, budget: Budget) -> int:
        stops = self.circuit.size()
        for tail in range(stops):
            # Starting from the tail, so that stops with equal costs do not all choose alike.
            for step in range(1, stops):
                head: Stop = tail + step - (stops if tail + step >= stops else 0)
                weight = self.of(tail, head)
                self.offer(self.first_neighbour(tail, False), head, weight)
                self.offer(self.first_neighbour(head, True), tail, weight)
            budget.spend(stops)
        return 0

    def offer(self, start: Count, stop: Stop, weight: Weight) -> int:
        """Sort a stop into one list of neighbours, if it is near enough."""
        place: Count = start + self.width - 1
        if weight < self.neighbours[place].weight:
            while place > start and weight < self.neighbours[place - 1].weight:
                self.neighbours[place] = self.neighbours[place - 1]
                place -= 1
            self.neighbours[place] = Neighbour(stop, weight)
        return 0


def dearest_finite_cost(circuit: Circuit, budget: Budget) -> float:
    dearest: Cost = 0.0
    for tail in range(circuit.size()):
        for head in range(circuit.size()):
            cost = circuit.cost(tail, head)
            if tail != head and dearest < cost < INFINITY:
                dearest = cost
        budget.spend(circuit.size())
    return dearest
