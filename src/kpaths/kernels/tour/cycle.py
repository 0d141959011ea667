"""The tour that a local search works on."""

import cython
from cython.cimports.kpaths.kernels.base import NONE, Array, Index
from cython.cimports.kpaths.kernels.tour.legs import Stop
from cython.cimports.kpaths.kernels.tour.weights import Weight
from cython.cimports.libc.stdint import INT64_MAX

from kpaths.kernels.budget import Budget
from kpaths.kernels.tour.weights import Weights


class Cycle:
    """Whoever changes `order` calls `measure`, which works out the rest.

    `skew` is, for each position, how much more the way there weighs when it is gone backwards.
    `forward` and `backward` weigh the leg from each stop to its `successor`.
    """

    def __init__(self, weights: Weights, order: list[int] | None, budget: Budget) -> None:
        """Without an order to start from, the stops are inserted one by one."""
        self.weights = weights
        self.budget = budget
        self.size = weights.circuit.size()
        budget.hold(self.size * 5 * cython.sizeof(Weight))
        self.order = Array[Stop]()
        self.successor, self.position = Array[Stop](self.size, NONE), Array[Index](self.size)
        self.forward, self.backward = Array[Weight](self.size), Array[Weight](self.size)
        self.skew = Array[Weight](self.size + 1, 0)
        for given in order or [0]:
            self.order.append(given)
        with cython.nogil:
            for stop in range(self.order.size(), self.size):
                self.insert(stop)
            self.measure()

    def insert(self, stop: Stop) -> int:
        """Put a stop where it adds least. Among costs of shortest paths, that misses no tour."""
        least: Weight = INT64_MAX
        best: Index = 0
        count: Index = self.order.size()
        for place in range(1, count + 1):
            tail, head = self.order[place - 1], self.order[place if place < count else 0]
            added = self.weights.of(tail, stop) + self.weights.of(stop, head)
            added -= self.weights.of(tail, head) if count > 1 else 0
            if added < least:
                least, best = added, place
        self.order.append(stop)
        for place in range(count, best, -1):
            self.order[place] = self.order[place - 1]
        self.order[best] = stop
        return self.budget.spend(4 * count)

    def measure(self) -> int:
        length: Weight = 0
        skew: Weight = 0
        for place in range(self.size):
            tail, head = self.order[place], self.order[self.wrap(place + 1)]
            if self.successor[tail] != head:
                self.successor[tail] = head
                self.forward[tail] = self.weights.of(tail, head)
                self.backward[tail] = self.weights.of(head, tail)
            self.position[tail] = place
            length += self.forward[tail]
            skew += self.backward[tail] - self.forward[tail]
            self.skew[place + 1] = skew
        self.length = length
        return self.budget.spend(self.size)
