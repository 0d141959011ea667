"""A search for a tour that merges the cycles of a cover until one is left."""

import cython
from cython.cimports.kpaths.kernels.base import NONE, Array, Count, Index, Vertex
from cython.cimports.kpaths.kernels.tour.links import OPEN, Link

from kpaths.kernels.tour.cover import Cover

# One in so many of the moves that add a cycle is kept, to get out of dead ends.
SETBACK_ODDS = cython.declare(Count, 16)


class Merging:
    """Karp's patching as a local search: a move brings in one link, and mends the cover around it.

    It finds most tours in a few moves for each stop. It proves that there is none only where there
    is no cover, as on a chessboard with an odd number of squares.

    `members` lists the vertices cycle by cycle, and `first_member` has where each cycle starts.
    """

    def __init__(self, cover: Cover) -> None:
        self.cover, self.links, self.dice = cover, cover.links, cover.dice
        vertices = self.links.vertices
        self.links.legs.budget.hold(vertices * 4 * cython.sizeof(Link))
        self.is_impossible = False
        self.kept, self.is_listed = Array[Link](2 * vertices), Array[cython.char](vertices)
        self.members, self.first_member = Array[Vertex](), Array[Index]()

    def find(self, steps: Count) -> list[int] | None:
        """Go on for about so many steps. Gives the order of a tour, if it comes to one."""
        deadline: Count = self.links.legs.steps + steps
        with cython.nogil:
            if self.complete(deadline):
                self.list_cycles()
                while self.cycles() > 1 and self.links.legs.steps < deadline:
                    self.move()
        return self.links.order_of(self.cover.pairs) if self.cycles() == 1 else None

    def complete(self, deadline: Count) -> bool:
        """Give each vertex its two links. False if that takes too long, or `is_impossible`."""
        while self.links.legs.steps < deadline:
            vertex: Vertex = 0
            while vertex < self.links.vertices and not self.cover.lacking(vertex):
                vertex += 1
            self.links.legs.spend(vertex)
            if vertex == self.links.vertices:
                return True
            if not self.cover.augment(vertex):
                if self.cover.was_exhaustive:
                    self.is_impossible = True
                    return False
                # Pass the gap on to another vertex, from which the search may see more.
                link = self.spare_link(vertex)
                self.cover.make_room(self.links.across(link, vertex))
                self.cover.add(link)
        return False

    def move(self) -> int:
        """Change the cover at a random vertex. A small cycle is chosen as often as a large one."""
        cycles = self.cycles()
        cycle = self.dice.draw(cycles)
        start, stop = self.first_member[cycle], self.first_member[cycle + 1]
        link = self.spare_link(self.members[start + self.dice.draw(stop - start)])
        if link == NONE:
            return 0
        for place in range(self.kept.size()):
            self.kept[place] = self.cover.pairs[place]
        self.links.legs.spend(self.links.vertices // 2)
        if not self.exchange(link):
            self.cover.pairs.swap(self.kept)
            return 0
        self.list_cycles()
        added = self.cycles() - cycles
        if added > 1 or (added == 1 and self.dice.draw(SETBACK_ODDS)):
            self.cover.pairs.swap(self.kept)
            self.list_cycles()
        return 0

    def exchange(self, link: Link) -> bool:
        """Bring a link into the cover. False if the cover cannot be mended around it."""
        loose = self.cover.make_room(self.links.ends[link].one)
        self.cover.make_room(self.links.ends[link].other)
        self.cover.add(link)
        self.cover.pinned = link
        is_mended = self.cover.augment(loose)
        self.cover.pinned = NONE
        return is_mended

    def spare_link(self, vertex: Vertex) -> Link:
        """A random open link of the vertex that is not in the cover, or NONE."""
        self.links.legs.spend(8 + self.links.degree(vertex))
        chosen: Link = NONE
        seen: Index = 0
        for index in range(self.links.first[vertex], self.links.first[vertex + 1]):
            link = self.links.incident[index]
            if self.links.state[link] == OPEN and not self.cover.has(link, vertex):
                seen += 1
                chosen = chosen if self.dice.draw(seen) else link
        return chosen

    def list_cycles(self) -> int:
        self.members.clear()
        self.first_member.clear()
        self.is_listed.fill(False)
        for start in range(self.links.vertices):
            if not self.is_listed[start]:
                self.first_member.append(self.members.size())
            vertex, link = start, self.cover.pairs[2 * start]
            while not self.is_listed[vertex]:
                self.is_listed[vertex] = True
                self.members.append(vertex)
                link ^= self.cover.pairs[2 * vertex] ^ self.cover.pairs[2 * vertex + 1]
                vertex = self.links.across(link, vertex)
        self.first_member.append(self.members.size())
        return self.links.legs.spend(self.links.vertices)
