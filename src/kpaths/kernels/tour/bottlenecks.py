"""A proof that there is no tour: a stop that every way round would have to pass twice."""

import cython
from cython.cimports.kpaths.kernels.base import NONE, Array, Count, Index
from cython.cimports.kpaths.kernels.tour.legs import Stop

from kpaths.kernels.tour.usable import UsableLegs


class Bottlenecks:
    """Without one stop, a tour is a path through all the others.

    So their strong components must form a chain, which that stop leads into and is reached from.
    Among costs of shortest paths, a tour exists exactly if stop 0 passes this test.

    The components come from Kosaraju's two passes, which give them in the chain's order. They read
    the matrix itself, as a `Graph` of a nearly full matrix would take several times its memory.
    """

    def __init__(self, legs: UsableLegs) -> None:
        legs.budget.hold(4 * legs.stops * cython.sizeof(Stop))
        self.legs = legs
        self.tested = 0
        self.trail, self.finished = Array[Stop](), Array[Stop]()
        self.next_head, self.component = Array[Stop](legs.stops), Array[Index](legs.stops)

    def find(self, steps: Count) -> bool:
        """Test further stops, at least one, for about so many steps. True if there is no tour."""
        deadline: Count = self.legs.steps + steps
        is_found: cython.bint = False
        with cython.nogil:
            while self.tested < self.legs.stops and self.legs.steps <= deadline and not is_found:
                is_found = self.is_bottleneck(self.tested)
                self.tested += 1
        return is_found

    def is_bottleneck(self, stop: Stop) -> bool:
        self.finished.clear()
        self.next_head.fill(NONE)
        self.explore(stop)
        if self.finished.size() < self.legs.stops:
            return True
        # The stop itself finished last, and is the chain's component 0.
        self.component.fill(NONE)
        self.component[self.finished.pop()] = 0
        last: Index = 0
        while self.finished.size():
            root = self.finished.pop()
            if self.component[root] == NONE:
                last += 1
                if not self.gather(root, last):
                    return True
        for tail in range(self.legs.stops):
            if self.component[tail] == last and self.legs.has(tail, stop):
                return False
        return True

    def explore(self, root: Stop) -> int:
        """List the stops that the root reaches, as a depth-first search finishes with them."""
        self.next_head[root] = 0
        self.trail.append(root)
        while self.trail.size():
            tail = self.trail.last()
            head = self.next_head[tail]
            while head < self.legs.stops and (
                self.next_head[head] != NONE or not self.legs.has(tail, head)
            ):
                head += 1
            self.legs.spend(1 + head - self.next_head[tail])
            self.next_head[tail] = head
            if head == self.legs.stops:
                self.finished.append(self.trail.pop())
            else:
                self.next_head[head] = 0
                self.trail.append(head)
        return 0

    def gather(self, root: Stop, number: Index) -> bool:
        """Number the root's component. True if a leg leads into it from the component before."""
        is_entered: cython.bint = False
        self.component[root] = number
        self.trail.append(root)
        while self.trail.size():
            head = self.trail.pop()
            for tail in range(self.legs.stops):
                if self.legs.has(tail, head):
                    is_entered |= self.component[tail] == number - 1
                    if self.component[tail] == NONE:
                        self.component[tail] = number
                        self.trail.append(tail)
            self.legs.spend(self.legs.stops)
        return is_entered
