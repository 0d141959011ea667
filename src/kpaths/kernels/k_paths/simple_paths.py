"""The k shortest loopless paths, by postponed repair (Al Zoobi, Coudert and Nisse)."""

from collections.abc import Iterable

import cython
from cython.cimports.kpaths.kernels.base import (
    MAX_INDEX,
    NONE,
    Arc,
    Array,
    Cost,
    Count,
    Index,
    Vertex,
)
from cython.cimports.kpaths.kernels.k_paths.simple_paths import Deviation, is_among
from cython.cimports.kpaths.kernels.search.queue import Entry
from cython.cimports.libc.math import INFINITY, isnan

from kpaths.kernels.graph.path import Path
from kpaths.kernels.k_paths.ranking import Ranking
from kpaths.kernels.search.search import Search
from kpaths.kernels.search.target_tree import TargetTree


class SimplePaths(Ranking):
    """The paths not yet listed are partitioned by where they first leave a listed one, and by which
    arc. Each such deviation is queued at a lower bound: its cost if it could follow the tree from
    there on. Only at the front of the queue is it checked for a loop, and repaired by a search on
    the deltas that avoids its prefix.

    Departures from the paper: deviations are keyed by arc, so parallel edges give distinct paths,
    and a repair that falls behind the queue's front is broken off and queued again.
    """

    def __init__(
        self,
        tree: TargetTree,
        source: Vertex,
        not_first: int | None = None,
        barred: Iterable[int] = (),
    ) -> None:
        """No path starts with the edge whose id is `not_first`, or takes one of a few arcs."""
        Ranking.__init__(self, tree, source)
        self.barred = Array[Arc]()
        for arc in barred:
            self.barred.append(arc)
        self.search = Search(self.graph, self.budget)
        self.budget.hold(self.graph.order() * (cython.sizeof(Index) + cython.sizeof(Count)))
        self.position = Array[Index](self.graph.order(), MAX_INDEX)
        self.position[source] = 0
        self.walked_in = Array[Count](self.graph.order(), 0)
        self.round = 0
        self.repairing = True
        self.deviations = Array[Deviation]()
        # The arcs of path p start at first_arc[p]. Path 0 is the empty one, which all others leave.
        self.arcs = Array[Arc]()
        self.first_arc = Array[Count](2, 0)
        self.marked = 0
        self.taken = Deviation(0.0, 0, 0, NONE, 0)
        if isnan(self.shortest) or source == tree.target:
            return
        # The tree's own arc goes first, so that it wins a tie.
        tree_arc = tree.next_arc(source)
        others = [arc for arc in self.graph.out_arcs(source) if arc != tree_arc]
        for first in (tree_arc, *others):
            if self.graph.edge_of(first) != not_first:
                self.queue_deviation(0, 0, source, first, 0.0)

    def stop_repairing(self) -> None:
        """From now on, list only those queued deviations that need no repair."""
        self.repairing = False

    def find_next(self) -> bool:
        if self.source == self.tree.target:
            self.current += 1
            return self.current == 0
        if self.repairing and self.taken.arc != NONE:
            self.queue_deviations()
            self.taken.arc = NONE
        while not self.queue.is_empty():
            if self.complete(self.queue.pop().item):
                return True
        return False

    def queue_deviations(self) -> int:
        """Partition what is left of the deviation that gave the current path."""
        self.mark(self.current)
        start, stop = self.first_arc[self.current], self.first_arc[self.current + 1]
        loss = self.taken.loss
        for position in range(self.taken.position + 1, stop - start):
            tail = self.graph.head[self.arcs[start + position - 1]]
            onward = self.arcs[start + position]
            for arc in range(self.graph.first_out[tail], self.graph.first_out[tail + 1]):
                if arc != onward:
                    self.queue_deviation(self.current, position, tail, arc, loss)
            loss += self.tree.delta(tail, onward)
        return 0

    def queue_deviation(
        self, path: Index, position: Index, tail: Vertex, arc: Arc, loss: Cost
    ) -> int:
        if self.position[self.graph.head[arc]] > position and not is_among(arc, self.barred):
            loss += self.tree.delta(tail, arc)
            if not isnan(loss):
                size = cython.sizeof(Deviation) + cython.sizeof(Entry)
                index = self.admit(self.deviations.size(), size)
                self.deviations.append(Deviation(loss, path, position, arc, 0))
                self.queue.push(loss, index)
        return self.budget.spend(1)

    def complete(self, index: Index) -> bool:
        """Make the deviation's best path the current one, unless it has none or must wait."""
        deviation = self.deviations[index]
        rival: Cost = INFINITY if self.queue.is_empty() else self.queue.least_key()
        self.mark(deviation.path)
        self.round += 1
        self.search.clear()
        self.search.add_source(self.graph.head[deviation.arc], deviation.loss)
        while (tail := self.search.settle_next()) != NONE:
            loss = self.search.label[tail].distance
            rejoins = self.tree_avoids_prefix(tail, deviation.position)
            if rejoins and (loss <= rival or not self.repairing):
                self.record(deviation, tail)
                self.loss = max(self.loss, loss)
                return True
            if not self.repairing:
                break
            if loss > rival and (rejoins or self.search.settled.size() > deviation.effort):
                # Doubling keeps the work that is repeated below that of the last attempt.
                self.deviations[index].effort = min(2 * self.search.settled.size(), MAX_INDEX)
                self.queue.push(loss, index)
                break
            for arc in range(self.graph.first_out[tail], self.graph.first_out[tail + 1]):
                head = self.graph.head[arc]
                if self.position[head] > deviation.position and not is_among(arc, self.barred):
                    delta = self.tree.delta(tail, arc)
                    if not isnan(delta):
                        self.search.offer(head, loss + delta, tail, arc)
                self.budget.spend(2)
        return False

    def tree_avoids_prefix(self, vertex: Vertex, position: Index) -> bool:
        """Whether the tree path from the vertex misses the marked path up to `position`.

        A repair ends at the first success, so a vertex already walked in this round has failed.
        """
        while self.position[vertex] > position and self.walked_in[vertex] != self.round:
            if vertex == self.tree.target:
                return True
            self.walked_in[vertex] = self.round
            arc = self.tree.next_arc(vertex)
            if is_among(arc, self.barred):
                break
            vertex = self.graph.head[arc]
            self.budget.spend(1)
        return False

    def record(self, deviation: Deviation, rejoin: Vertex) -> int:
        """Write out the prefix, the deviating arc, the repair and the rest of the way by tree."""
        start = self.arcs.size()
        for position in range(deviation.position):
            self.arcs.append(self.arcs[self.first_arc[deviation.path] + position])
        self.arcs.append(deviation.arc)
        self.search.append_path(rejoin, self.arcs)
        self.tree.follow(rejoin, self.tree.target, self.arcs)
        size = (self.arcs.size() - start) * cython.sizeof(Arc) + cython.sizeof(Count)
        self.current = self.admit(self.first_arc.size() - 1, size)
        self.first_arc.append(self.arcs.size())
        self.taken = deviation
        return 0

    def mark(self, path: Index) -> int:
        """Have `position` tell where each vertex lies on this path."""
        if path == self.marked:
            return 0
        for index in range(self.first_arc[self.marked], self.first_arc[self.marked + 1]):
            self.position[self.graph.head[self.arcs[index]]] = MAX_INDEX
        start, stop = self.first_arc[path], self.first_arc[path + 1]
        for index in range(start, stop):
            self.position[self.graph.head[self.arcs[index]]] = index - start + 1
        self.marked = path
        return self.budget.spend(stop - start)

    def path(self, number: Index) -> Path:
        path: Path = Path(self.graph, self.source)
        for index in range(self.first_arc[number], self.first_arc[number + 1]):
            path.arcs.append(self.arcs[index])
        return path
