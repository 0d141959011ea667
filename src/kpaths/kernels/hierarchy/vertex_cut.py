"""The fewest vertices that part some sources from some sinks, by Dinic's maximum flow."""

import cython
from cython.cimports.kpaths.kernels.base import NONE, Arc, Array, Count, Index, Vertex

from kpaths.kernels.hierarchy.cell import Cell

OUTSIDE = cython.declare(Vertex, -2)


class VertexCut:
    """Each vertex carries at most one unit of flow, which it gets from its `feeder`.

    The textbook splits a vertex into an entrance and an exit. An entrance has just one residual
    arc: to its own exit while the vertex is free, else back to its feeder's exit. So the search
    here moves from exit to exit, and the split graph is never built.
    """

    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        self.sources, self.is_sink = Array[Vertex](), Array[cython.char]()
        self.separator, self.feeder = Array[Vertex](), Array[Vertex]()
        self.frontier, self.trail = Array[Vertex](), Array[Vertex]()
        self.level, self.entered = Array[Index](), Array[cython.char]()
        self.next_arc = Array[Arc]()

    def clear(self) -> int:
        """Start on the cell as it is now, with no sources, sinks or flow."""
        size = self.cell.size()
        self.sources.clear()
        self.is_sink.resize(size)
        self.is_sink.fill(False)
        self.feeder.resize(size)
        self.feeder.fill(NONE)
        self.level.resize(size)
        self.entered.resize(size)
        self.next_arc.resize(size)
        return 0

    def find(self, largest: Count) -> bool:
        """Fill `separator`, unless it exceeds `largest`, and `frontier` with the sources' side."""
        flow: Count = 0
        while self.assign_levels():
            for index in range(self.sources.size()):
                flow += self.augment_from(self.sources[index])
                if flow > largest:
                    return False
        self.separator.clear()
        for vertex in range(self.cell.size()):
            if self.entered[vertex] and self.level[vertex] == NONE:
                self.separator.append(vertex)
        return True

    def door(self, tail: Vertex, arc: Arc) -> Vertex:
        """The vertex entered by an arc. One past its last arc, a vertex enters itself."""
        return tail if arc == self.cell.first[tail + 1] else self.cell.neighbour[arc]

    def beyond(self, vertex: Vertex) -> Vertex:
        """The exit that the vertex's entrance leads to, or OUTSIDE."""
        return vertex if self.feeder[vertex] == NONE else self.feeder[vertex]

    def enter(self, vertex: Vertex, level: Index) -> int:
        if not self.entered[vertex]:
            self.entered[vertex] = True
            exit = self.beyond(vertex)
            if exit != OUTSIDE and self.level[exit] == NONE:
                self.level[exit] = level
                self.next_arc[exit] = self.cell.first[exit]
                self.frontier.append(exit)
        return 0

    def assign_levels(self) -> bool:
        """Search the residual graph breadth first. True if a sink can be reached."""
        self.level.fill(NONE)
        self.entered.fill(False)
        self.frontier.clear()
        for source in range(self.sources.size()):
            self.enter(self.sources[source], 0)
        found: cython.bint = False
        index: Index = 0
        while index < self.frontier.size():
            tail = self.frontier[index]
            index += 1
            if self.is_sink[tail]:
                found = True
                continue
            for arc in range(self.cell.first[tail], self.cell.first[tail + 1]):
                self.enter(self.cell.neighbour[arc], self.level[tail] + 1)
            self.enter(tail, self.level[tail] + 1)
            self.cell.budget.spend(1 + self.cell.first[tail + 1] - self.cell.first[tail])
        return found

    def augment_from(self, source: Vertex) -> bool:
        """Send one unit from the source along rising levels, if there is a way."""
        start = self.beyond(source)
        if start == OUTSIDE or self.level[start] != 0:
            return False
        self.trail.clear()
        self.trail.append(start)
        while not self.is_sink[self.trail.last()]:
            self.cell.budget.spend(1)
            tail = self.trail.last()
            if self.next_arc[tail] > self.cell.first[tail + 1]:
                self.level[self.trail.pop()] = NONE
                if not self.trail.size():
                    return False
                continue
            exit = self.beyond(self.door(tail, self.next_arc[tail]))
            if exit != OUTSIDE and self.level[exit] == self.level[tail] + 1:
                self.trail.append(exit)
            else:
                self.next_arc[tail] += 1
        self.level[self.trail.pop()] = NONE
        while self.trail.size():
            tail = self.trail.pop()
            entered = self.door(tail, self.next_arc[tail])
            self.feeder[entered] = NONE if entered == tail else tail
            self.level[tail] = NONE
        self.feeder[source] = OUTSIDE
        return True
