"""Two links at each vertex: cycles that cover all stops between them."""

import cython
from cython.cimports.kpaths.kernels.base import NONE, Array, Index, Vertex
from cython.cimports.kpaths.kernels.tour.cover import Step
from cython.cimports.kpaths.kernels.tour.links import OPEN, TAKEN, Link

from kpaths.kernels.tour.dice import Dice
from kpaths.kernels.tour.links import Links


class Cover:
    """`pairs` has two places for the links of each vertex, which hold NONE while one is lacking.

    The cover has all taken links and no dropped one. It grows as a matching does, along paths that
    in turn add a link and remove one. No such path removes the `pinned` link.
    """

    def __init__(self, links: Links, dice: Dice, order: list[int]) -> None:
        """Starts with as many legs as it can of `order`, a cheap tour that lacks some."""
        links.legs.budget.hold(links.vertices * (3 * cython.sizeof(Link) + cython.sizeof(Step)))
        self.links = links
        self.dice = dice
        self.pinned = NONE
        self.pairs = Array[Link](2 * links.vertices, NONE)
        self.step = Array[Step](links.vertices, Step(NONE, NONE, NONE))
        self.reached = Array[Vertex]()
        for link in range(links.state.size()):
            if links.state[link] == TAKEN:
                self.add(link)
            links.legs.spend(1)
        for place in range(len(order)):
            tail: Vertex = order[place - 1]
            head: Vertex = links.arrival(order[place])
            leg: Link = links.between(tail, head)
            if leg != NONE and self.lacking(tail) and self.lacking(head):
                self.add(leg)

    def add(self, link: Link) -> int:
        self.replace(self.links.ends[link].one, NONE, link)
        return self.replace(self.links.ends[link].other, NONE, link)

    def remove(self, link: Link) -> int:
        self.replace(self.links.ends[link].one, link, NONE)
        return self.replace(self.links.ends[link].other, link, NONE)

    def replace(self, vertex: Vertex, old: Link, new: Link) -> int:
        self.pairs[2 * vertex + (self.pairs[2 * vertex] != old)] = new
        return 0

    def make_room(self, vertex: Vertex) -> Vertex:
        """Remove one open link from a full vertex, and give its other end. NONE if not full."""
        if self.lacking(vertex):
            return NONE
        side: Index = self.dice.draw(2)
        link = self.pairs[2 * vertex + side]
        if self.links.state[link] != OPEN:
            link = self.pairs[2 * vertex + 1 - side]
        self.remove(link)
        return self.links.across(link, vertex)

    def augment(self, start: Vertex) -> bool:
        """Give a vertex one more link, along a random path to another vertex that lacks one.

        The search does not shrink odd cycles as Edmonds's does, so it can miss a path. If it fails
        and `was_exhaustive`, then there is none.
        """
        self.was_exhaustive = True
        self.step[start] = Step(start, NONE, NONE)
        self.reached.append(start)
        done: Index = 0
        is_found: cython.bint = False
        while done < self.reached.size() and not is_found:
            chosen = done + self.dice.draw(self.reached.size() - done)
            vertex = self.reached[chosen]
            self.reached[chosen], self.reached[done] = self.reached[done], vertex
            done += 1
            is_found = self.extend(vertex, start)
        while self.reached.size():
            self.step[self.reached.pop()].parent = NONE
        return is_found

    def extend(self, vertex: Vertex, start: Vertex) -> bool:
        """Continue the path to a vertex by each of its spare links. True if that completes it."""
        self.links.legs.spend(8 + 2 * self.links.degree(vertex))
        for index in range(self.links.first[vertex], self.links.first[vertex + 1]):
            added = self.links.incident[index]
            if self.links.state[added] != OPEN or self.has(added, vertex):
                continue
            middle = self.links.across(added, vertex)
            # A path can repeat a link only where it comes back to a vertex of the search.
            may_repeat: cython.bint = self.step[middle].parent != NONE
            if may_repeat and self.is_on_path(added, vertex):
                continue
            if self.lacking(middle) > (middle == start):
                self.flip(added, vertex)
                return True
            for side in range(2):
                removed = self.pairs[2 * middle + side]
                if removed == NONE or removed == self.pinned or self.links.state[removed] != OPEN:
                    continue
                loose = self.links.across(removed, middle)
                is_new: cython.bint = self.step[loose].parent == NONE
                if is_new and not (may_repeat and self.is_on_path(removed, vertex)):
                    self.step[loose] = Step(vertex, added, removed)
                    self.reached.append(loose)
        return False

    def is_on_path(self, link: Link, vertex: Vertex) -> bool:
        while self.step[vertex].parent != vertex:
            if link == self.step[vertex].added or link == self.step[vertex].removed:
                self.was_exhaustive = False
                return True
            vertex = self.step[vertex].parent
            self.links.legs.spend(1)
        return False

    def flip(self, link: Link, vertex: Vertex) -> int:
        """Add a path's last link, which leaves from the vertex, and swap all links before it."""
        while self.step[vertex].parent != vertex:
            self.remove(self.step[vertex].removed)
            self.add(link)
            link, vertex = self.step[vertex].added, self.step[vertex].parent
            self.links.legs.spend(4)
        return self.add(link)
