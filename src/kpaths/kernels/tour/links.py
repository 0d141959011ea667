"""The usable legs as an undirected graph, with the links that a tour must take or cannot take."""

import cython
from cython.cimports.kpaths.kernels.base import NONE, Array, Count, Index, Vertex
from cython.cimports.kpaths.kernels.tour.links import DROPPED, OPEN, TAKEN, Ends, Link, LinkPairs

from kpaths.kernels.tour.usable import UsableLegs


class Links:
    """A tour is a cycle through all vertices of this graph, so it takes two links at each.

    Stop 0 is two vertices, one to arrive at and one to leave from, with a link between them that is
    always taken. If some leg has no way back, every stop is split so, which keeps the directions.

    Each link is OPEN, TAKEN or DROPPED. The taken links form paths, and `path_end` leads from one
    end of a path to the other. `decided` lists the decisions in their order, for `undo`. `taken`
    and `undecided` count each vertex's links, and `waiting` has the vertices where they changed.
    """

    def __init__(self, legs: UsableLegs) -> None:
        self.legs = legs
        self.is_two_way = self.has_only_two_way_legs()
        self.vertices = legs.stops + (1 if self.is_two_way else legs.stops)
        legs.budget.hold(self.vertices * (cython.sizeof(Count) + 4 * cython.sizeof(Index)))
        self.ends, self.decided, self.waiting = Array[Ends](), Array[Link](), Array[Vertex]()
        self.taken, self.undecided = Array[Index](self.vertices, 0), Array[Index](self.vertices, 0)
        self.path_end = Array[Vertex](self.vertices)
        self.all_taken = 0
        with cython.nogil:
            self.add_links()
            self.sort_by_vertex()
            for vertex in range(self.vertices):
                self.path_end[vertex] = vertex
                self.waiting.append(vertex)
            for link in range(self.vertices - legs.stops):
                self.take(link)

    def has_only_two_way_legs(self) -> bool:
        for tail in range(1, self.legs.stops):
            for head in range(1, tail):
                if self.legs.has(tail, head) != self.legs.has(head, tail):
                    return False
            self.legs.spend(tail)
        return True

    def add_links(self) -> int:
        """First those within the split stops, then one for each leg or pair of opposite legs."""
        for stop in range(self.vertices - self.legs.stops):
            self.add(stop, self.arrival(stop))
        for tail in range(self.legs.stops):
            for head in range(self.legs.stops):
                if self.legs.has(tail, head) and self.arrival(head) > tail:
                    self.add(tail, self.arrival(head))
            self.legs.spend(self.legs.stops)
        return 0

    def add(self, one: Vertex, other: Vertex) -> int:
        self.legs.budget.hold(cython.sizeof(Ends) + 3 * cython.sizeof(Link) + 1)
        self.ends.append(Ends(one, other))
        self.undecided[one] += 1
        self.undecided[other] += 1
        return 0

    def sort_by_vertex(self) -> int:
        """List each vertex's links in `incident`, from `first[vertex]` to `first[vertex + 1]`."""
        self.first.resize(self.vertices + 1)
        total: Count = 0
        for vertex in range(self.vertices):
            total += self.undecided[vertex]
            self.first[vertex] = total
        self.first[self.vertices] = total
        self.incident.resize(total)
        for link in range(self.ends.size()):
            ends = self.ends[link]
            self.first[ends.one] -= 1
            self.first[ends.other] -= 1
            self.incident[self.first[ends.one]] = link
            self.incident[self.first[ends.other]] = link
            self.state.append(OPEN)
            self.legs.spend(2)
        return 0

    def between(self, one: Vertex, other: Vertex) -> Link:
        """The open link between two vertices, or NONE."""
        self.legs.spend(self.degree(one))
        for index in range(self.first[one], self.first[one + 1]):
            link = self.incident[index]
            if self.state[link] == OPEN and self.across(link, one) == other:
                return link
        return NONE

    def take(self, link: Link) -> int:
        """Join two paths. The link that would close the new path too early is dropped."""
        ends = self.ends[link]
        start, finish = self.path_end[ends.one], self.path_end[ends.other]
        self.path_end[start], self.path_end[finish] = finish, start
        self.taken[ends.one] += 1
        self.taken[ends.other] += 1
        self.all_taken += 1
        self.decide(link, TAKEN)
        if self.all_taken < self.vertices - 1:
            shortcut = self.between(start, finish)
            if shortcut != NONE:
                self.drop(shortcut)
        return 0

    def drop(self, link: Link) -> int:
        return self.decide(link, DROPPED)

    def decide(self, link: Link, state: cython.char) -> int:
        ends = self.ends[link]
        self.state[link] = state
        self.decided.append(link)
        self.undecided[ends.one] -= 1
        self.undecided[ends.other] -= 1
        self.waiting.append(ends.one)
        self.waiting.append(ends.other)
        return self.legs.spend(4)

    def propagate(self) -> bool:
        """Decide all links that leave no choice. False if the vertex `culprit` cannot have two."""
        while self.waiting.size():
            self.culprit = self.waiting.pop()
            if not self.settle(self.culprit):
                self.waiting.clear()
                return False
        return True

    def settle(self, vertex: Vertex) -> bool:
        """A vertex with two taken links drops the rest, and one with only two links takes both."""
        needed = 2 - self.taken[vertex]
        if self.undecided[vertex] < needed:
            return False
        if not self.undecided[vertex] or 0 < needed < self.undecided[vertex]:
            return True
        self.legs.spend(self.degree(vertex))
        for index in range(self.first[vertex], self.first[vertex + 1]):
            link = self.incident[index]
            if self.state[link] != OPEN:
                continue
            if not needed:
                self.drop(link)
            elif self.taken[self.across(link, vertex)] == 2:
                return False
            else:
                self.take(link)
        return True

    def undo(self, kept: Count) -> int:
        """Open the links again that were decided after the first `kept`."""
        while self.decided.size() > kept:
            link = self.decided.pop()
            one, other = self.ends[link].one, self.ends[link].other
            if self.state[link] == TAKEN:
                self.all_taken -= 1
                self.taken[one] -= 1
                self.taken[other] -= 1
                # A vertex inside a path still has the `path_end` from when it was an end.
                start = self.path_end[one] if self.taken[one] else one
                finish = self.path_end[other] if self.taken[other] else other
                self.path_end[start], self.path_end[finish] = one, other
            self.state[link] = OPEN
            self.undecided[one] += 1
            self.undecided[other] += 1
            self.legs.spend(2)
        return 0

    def order_of(self, pairs: LinkPairs) -> list[int]:
        """The stops of a cycle through all vertices, given as two links for each vertex."""
        order = []
        vertex: Vertex = 0
        # Link 0 lies within stop 0, so leaving by the other link is the direction of travel.
        link: Link = 0
        for _ in range(self.vertices):
            if vertex < self.legs.stops:
                order.append(vertex)
            link ^= pairs[2 * vertex] ^ pairs[2 * vertex + 1]
            vertex = self.across(link, vertex)
            self.legs.spend(1)
        return order
