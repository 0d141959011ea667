"""A search for a tour that tries every choice of links, given the time."""

import cython
from cython.cimports.kpaths.kernels.base import NONE, Array, Count, Vertex
from cython.cimports.kpaths.kernels.tour.links import OPEN, TAKEN, Link

from kpaths.kernels.tour.cover import Cover


class Backtracking:
    """Takes a link and draws the consequences. On a contradiction, it drops that link instead.

    It guesses where there are few links and many `failures` so far, and prefers the cover's links.
    Each run starts anew but keeps those counts, so a bad early guess does not hold it up for long.
    `guesses` has the place in `links.decided` of each guess that stands.
    """

    def __init__(self, cover: Cover) -> None:
        self.cover, self.links = cover, cover.links
        self.links.legs.budget.hold(self.links.vertices * 4 * cython.sizeof(Count))
        self.is_impossible = False
        self.guesses, self.failures = Array[Count](), Array[Count](self.links.vertices, 1)

    def find(self, steps: Count) -> list[int] | None:
        """Run for about so many steps, and leave the links as they were. Gives a tour's order."""
        certain: Count = self.links.decided.size()
        with cython.nogil:
            is_found = self.search(self.links.legs.steps + steps)
        order = self.taken_order() if is_found else None
        self.links.undo(certain)
        return order

    def search(self, deadline: Count) -> bool:
        self.guesses.clear()
        while True:
            if not self.links.propagate():
                self.failures[self.links.culprit] += 1
                if not self.guesses.size():
                    self.is_impossible = True
                    return False
                place = self.guesses.pop()
                link = self.links.decided[place]
                self.links.undo(place)
                self.links.drop(link)
            elif self.links.all_taken == self.links.vertices:
                return True
            elif self.links.legs.steps > deadline:
                return False
            else:
                self.guesses.append(self.links.decided.size())
                self.links.take(self.guess_at(self.tightest_vertex()))

    def tightest_vertex(self) -> Vertex:
        best: Vertex = NONE
        fewest: Count = 0
        for vertex in range(self.links.vertices):
            choices: Count = self.links.undecided[vertex]
            if choices and (
                best == NONE or choices * self.failures[best] < fewest * self.failures[vertex]
            ):
                best, fewest = vertex, choices
        self.links.legs.spend(self.links.vertices // 2)
        return best

    def guess_at(self, vertex: Vertex) -> Link:
        self.links.legs.spend(self.links.degree(vertex))
        chosen: Link = NONE
        for index in range(self.links.first[vertex], self.links.first[vertex + 1]):
            link = self.links.incident[index]
            if self.links.state[link] == OPEN and (chosen == NONE or self.cover.has(link, vertex)):
                chosen = link
        return chosen

    def taken_order(self) -> list[int]:
        pairs = Array[Link]()
        for index in range(self.links.incident.size()):
            if self.links.state[self.links.incident[index]] == TAKEN:
                pairs.append(self.links.incident[index])
            self.links.legs.spend(1)
        return self.links.order_of(pairs)
