"""A* under turn restrictions."""

from collections.abc import Iterable

import cython
from cython.cimports.kpaths.kernels.base import (
    MAX_INDEX,
    NONE,
    Arc,
    Array,
    Cost,
    Id,
    Index,
    Vertex,
)
from cython.cimports.kpaths.kernels.search.leg import runs_backward
from cython.cimports.kpaths.kernels.search.queue import Entry
from cython.cimports.kpaths.kernels.turns.restrictions import EMPTY_PREFIX, Prefix
from cython.cimports.kpaths.kernels.turns.turn_search import (
    Approach,
    Bound,
    Direction,
    Finish,
    Label,
    State,
)
from cython.cimports.libc.math import INFINITY, NAN, isnan

from kpaths.errors import MemoryLimitError
from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.graph.path import Path
from kpaths.kernels.search.guide import Guide
from kpaths.kernels.search.queue import Queue
from kpaths.kernels.turns.restrictions import Restrictions


def ends_of(tail: Vertex, head: Vertex, backward: cython.bint) -> tuple[int, int]:
    """What lies behind and ahead on a directed edge: its tail and its head.

    A loop's tail is its head, so its ends are -2 and -3 instead, swapped if it is driven backward.
    """
    if tail == head:
        tail, head = -2 - backward, -3 + backward
    return tail, head


class TurnSearch:
    """A* over states. A state is a vertex, and the restriction prefix with which a path gets there.

    A path must not go straight back along the edge that it came by. The usual way to enforce that
    is a state for every arc. But a path's last edge rules out only one next edge. So each state
    keeps two labels: the best one, and the best that came along another edge. That second label is
    expanded only along the edge that the first must not take.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.first_state = Array[Index](graph.order(), NONE)
        self.states, self.labels = Array[State](), Array[Label]()
        self.approaches, self.finishes = Array[Approach](), Array[Finish]()
        self.cheapest = Finish(NAN, NONE, NONE, EMPTY_PREFIX)
        self.queue = Queue()

    def set_rules(
        self,
        restrictions: Restrictions | None,
        turns_at_dead_ends: cython.bint,
        budget: Budget,
        backward: bool = False,
    ) -> None:
        """With `restrictions` None, U-turns are allowed anywhere. An empty set still forbids them.

        A backward search runs against the traffic, and so finds the paths that lead to its starts.
        """
        self.budget = budget
        self.searched = self.graph.reversed(budget) if backward else self.graph
        self.turns_anywhere = restrictions is None
        self.turns_at_dead_ends = turns_at_dead_ends
        self.restrictions = restrictions or Restrictions(b"", b"", b"", budget)
        self.automaton = self.restrictions.reversed(budget) if backward else self.restrictions

    def restart(self, guide: Guide) -> None:
        """Be ready for new starts, in time proportional to the last search."""
        self.guide = guide
        self.budget.hold(self.first_state.size() * cython.sizeof(Index))
        while self.states.size():
            self.first_state[self.states.pop().vertex] = NONE
        self.labels.clear()
        self.queue.heap.clear()
        self.cheapest.cost, self.stops_early = NAN, False

    def restart_with_bounds(self, stops_early: cython.bint) -> None:
        """After `search_to`, be ready for other starts to the same destination.

        The last search has shown better lower bounds on the remaining cost, which speed up the next
        (Adaptive A*; Koenig and Likhachev). With `stops_early`, a search ends where it meets an
        earlier best path, and so gives only the cost.
        """
        self.budget.hold(self.states.size() * cython.sizeof(State))
        with cython.nogil:
            self.record_bounds()
        self.labels.clear()
        self.queue.heap.clear()
        self.cheapest.cost, self.stops_early = NAN, stops_early

    def record_bounds(self) -> int:
        """Record for each label of the last search a lower bound on the cost that remains.

        That is the best path's cost minus the label's own, or there would have been a better path.
        On the best path, the bound is exact.
        """
        if self.cheapest.cost < INFINITY:
            label = self.cheapest.label
            while label != NONE:
                self.raise_bound(label, True)
                label = self.labels[label].parent
        for index in range(self.labels.size()):
            if self.cheapest.cost != INFINITY:
                self.raise_bound(index, False)
            self.states[self.labels[index].state].best = NONE
            self.states[self.labels[index].state].second = NONE
            self.budget.spend(1)
        return 0

    def raise_bound(self, index: Index, is_exact: cython.bint) -> None:
        """A state has two lower bounds: `bound` for paths that come along one particular edge, and
        `estimate` for any path, which is NaN if the destination cannot be reached.

        A label gives a bound for its own last edge. Of two labels with different last edges, at
        least one may take the best next edge, so the lesser of their bounds holds for any path.
        """
        label = self.labels[index]
        state = cython.address(self.states[label.state])
        remaining: Cost = INFINITY if isnan(self.cheapest.cost) else self.cheapest.cost - label.cost
        if state.bound.behind != label.behind or state.bound.edge != label.edge:
            for_any_edge: Cost = min(remaining, state.bound.remaining)
            if for_any_edge == INFINITY or for_any_edge > state.estimate:
                state.estimate = NAN if for_any_edge == INFINITY else for_any_edge
        if is_exact or (remaining > state.bound.remaining and not state.bound.is_exact):
            state.bound = Bound(remaining, label.edge, label.behind, is_exact)

    def enter(self, prefix: Prefix, edge: Id) -> tuple[int, float]:
        """The new prefix after entering an edge, and the cost of that turn."""
        prefix = self.automaton.after(prefix, edge)
        return prefix, self.automaton.trie[prefix].turn_cost

    def add_start(
        self, number: Index, vertex: Vertex, cost: Cost, prefix: Prefix, edge: Id, behind: Vertex
    ) -> None:
        """Start at a vertex that was reached along `edge` from `behind`, which may be NONE.

        `path_to` gives `number` back, so that the caller knows which start a path has.
        """
        self.offer(Label(cost, edge, behind, self.state_of(vertex, prefix), NONE, number))

    def state_of(self, vertex: Vertex, prefix: Prefix) -> Index:
        first = state = self.first_state[vertex]
        while state != NONE and self.states[state].prefix != prefix:
            state = self.states[state].following
            self.budget.spend(1)
        if state == NONE:
            estimate = self.guide.distance(vertex)
            self.budget.hold(cython.sizeof(State))
            state = self.states.size()
            self.states.append(
                State(estimate, Bound(0.0, 0, NONE, False), vertex, prefix, NONE, NONE, first)
            )
            self.first_state[vertex] = state
        return state

    def offer(self, label: Label) -> int:
        """Queue a label, if it is the best or the second best of its state."""
        state = cython.address(self.states[label.state])
        estimate = state.estimate
        has_bound: cython.bint = (
            state.bound.behind == label.behind and state.bound.edge == label.edge
        )
        if isnan(estimate) or (has_bound and state.bound.remaining == INFINITY):
            return 0
        if state.best == NONE:
            state.best = self.labels.size()
        else:
            best = self.labels[state.best]
            differs: cython.bint = best.behind != label.behind or best.edge != label.edge
            differs &= not self.turns_anywhere
            if label.cost < best.cost:
                state.second = state.best if differs else state.second
                state.best = self.labels.size()
            elif differs and (state.second == NONE or label.cost < self.labels[state.second].cost):
                state.second = self.labels.size()
            else:
                return 0
        if max(self.labels.size(), self.states.size()) >= MAX_INDEX // 2:
            with cython.gil:
                raise MemoryLimitError(f"more than {MAX_INDEX // 2} partial paths are needed")
        if has_bound:
            estimate = max(estimate, state.bound.remaining)
            total = label.cost + state.bound.remaining
            if self.stops_early and state.bound.is_exact and not self.cheapest.cost <= total:
                self.cheapest = Finish(total, self.labels.size(), NONE, EMPTY_PREFIX)
        # Among equal keys the newest label goes first, so the search follows one of several equally
        # good paths to its end instead of exploring them all.
        self.queue.push(label.cost + estimate, MAX_INDEX - self.labels.size())
        self.labels.append(label)
        # So that the vertex's arcs are in the processor's cache when the label is expanded.
        first = self.searched.first_out[state.vertex]
        self.searched.head.prefetch(first)
        self.searched.weight.prefetch(first)
        self.searched.origin.prefetch(first)
        return self.budget.hold(cython.sizeof(Label) + cython.sizeof(Entry))

    def expand_next(self) -> Vertex:
        """Expand the most promising label. Returns its vertex, or NONE if it is outdated."""
        index: Index = MAX_INDEX - self.queue.pop().item
        label = self.labels[index]
        state = self.states[label.state]
        if index != state.best and index != state.second:
            self.budget.spend(1)
            return NONE
        tail, u_turn_head = state.vertex, self.labels[state.best].behind
        is_second: cython.bint = index == state.second
        start, stop = self.searched.first_out[tail], self.searched.first_out[tail + 1]
        for arc in range(start, stop):
            head, weight = self.searched.head[arc], self.searched.weight[arc]
            if isnan(weight) or (is_second and head != u_turn_head and head != tail):
                continue
            direction = self.direction_of(self.searched, tail, arc)
            prefix = self.turn(label, direction)
            if prefix != NONE:
                cost = label.cost + (weight + self.automaton.trie[prefix].turn_cost)
                self.offer(
                    Label(
                        cost,
                        direction.edge,
                        direction.behind,
                        self.state_of(head, prefix),
                        index,
                        arc,
                    )
                )
        self.budget.spend(2 + 2 * (stop - start))
        return tail

    def direction_of(self, graph: Graph, tail: Vertex, arc: Arc) -> Direction:
        head = graph.head[arc]
        is_reversed: cython.bint = graph is not self.graph
        if is_reversed:
            arc = graph.origin[arc]
        if head != tail:
            return Direction(self.graph.edge_of(arc), tail, head)
        backward: Vertex = runs_backward(self.graph, tail, arc) != is_reversed
        return Direction(self.graph.edge_of(arc), -2 - backward, -3 + backward)

    def turn(self, label: Label, direction: Direction) -> Prefix:
        """The prefix after extending a label's path in a direction. NONE if that is forbidden."""
        state = cython.address(self.states[label.state])
        goes_back: cython.bint = direction.ahead == label.behind and direction.edge == label.edge
        if goes_back and not self.turns_anywhere and not self.is_dead_end(state.vertex, direction):
            return NONE
        prefix = self.automaton.after(state.prefix, direction.edge)
        return NONE if self.automaton.forbids(prefix) else prefix

    def is_dead_end(self, vertex: Vertex, back: Direction) -> bool:
        """Whether a U-turn is allowed at the vertex because no other edge leads on."""
        if not self.turns_at_dead_ends:
            return False
        prefix = self.restrictions.after(EMPTY_PREFIX, back.edge)
        for arc in range(self.graph.first_out[vertex], self.graph.first_out[vertex + 1]):
            edge, head = self.graph.edge_of(arc), self.graph.head[arc]
            if isnan(self.graph.weight[arc]) or (edge == back.edge and head == back.ahead):
                continue
            if not self.restrictions.forbids(self.restrictions.after(prefix, edge)):
                return False
        return True

    def grow(self, limit: Cost) -> None:
        """Expand every label that may reach the destination within the limit."""
        with cython.nogil:
            while not self.queue.is_empty() and self.queue.least_key() <= limit:
                self.expand_next()

    def search_to(self, approaches: Iterable[tuple[int, float, int, int]]) -> float:
        """Search until the destination's least cost is known, and give it. NaN if there is none.

        The destination may lie inside an edge. So each approach has a vertex, the cost from there
        to the destination, the id of that edge, and what lies ahead on it (see `ends_of`).
        """
        self.approaches.clear()
        if not self.stops_early:
            self.cheapest.cost = NAN
        for vertex, cost, edge, ahead in approaches:
            self.approaches.append(Approach(vertex, cost, Direction(edge, NONE, ahead)))
        with cython.nogil:
            self.grow_to_destination()
        return self.cheapest.cost

    def grow_to_destination(self) -> int:
        self.list_finishes()
        while not (self.queue.is_empty() or self.cheapest.cost <= self.queue.least_key()):
            vertex = self.expand_next()
            for index in range(self.approaches.size()):
                if self.approaches[index].vertex == vertex:
                    self.list_finishes()
        return 0

    def list_finishes(self) -> int:
        """Fill `finishes` with the paths to the destination so far, and note the cheapest."""
        self.finishes.clear()
        for approach in range(self.approaches.size()):
            state = self.first_state[self.approaches[approach].vertex]
            while state != NONE:
                self.list_finish(self.states[state].best, approach)
                self.list_finish(self.states[state].second, approach)
                state = self.states[state].following
        return 0

    def list_finish(self, label: Index, approach: Index) -> int:
        if label == NONE:
            return 0
        cost, prefix = self.labels[label].cost, self.states[self.labels[label].state].prefix
        if self.approaches[approach].direction.ahead != NONE:
            prefix = self.turn(self.labels[label], self.approaches[approach].direction)
            if prefix == NONE:
                return 0
            cost += self.automaton.trie[prefix].turn_cost
        self.finishes.append(Finish(cost + self.approaches[approach].cost, label, approach, prefix))
        # Here and above, "not a <= b" is also true while `cheapest` is still NaN.
        if not self.cheapest.cost <= self.finishes.last().cost:
            self.cheapest = self.finishes.last()
        return self.budget.spend(4)

    def found(self) -> list[tuple[float, int, int, int]]:
        """The cost, last label, approach and prefix of each path to the destination so far."""
        self.list_finishes()
        found = []
        for index in range(self.finishes.size()):
            finish = self.finishes[index]
            found.append((finish.cost, finish.label, finish.approach, finish.prefix))
        return found

    def came_by(self, label: Index) -> tuple[int, int]:
        """The id of a label's last edge, and what lies behind on it (see `ends_of`)."""
        return self.labels[label].edge, self.labels[label].behind

    def path_to(self, label: Index) -> tuple[int, Path]:
        """The number of a label's start, and the path from there."""
        path: Path = Path(self.graph, NONE)
        while self.labels[label].parent != NONE:
            path.arcs.append(self.labels[label].arc)
            label = self.labels[label].parent
        path.arcs.reverse(0)
        path.source = self.states[self.labels[label].state].vertex
        self.budget.spend(path.arcs.size())
        return self.labels[label].arc, path
