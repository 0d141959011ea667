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
from cython.cimports.kpaths.kernels.search.journey import runs_backward
from cython.cimports.kpaths.kernels.search.queue import Entry
from cython.cimports.kpaths.kernels.turns.restrictions import NO_MATCH, Match
from cython.cimports.kpaths.kernels.turns.turn_search import (
    Approach,
    Arrival,
    Lesson,
    State,
    Visit,
    Way,
)
from cython.cimports.libc.math import INFINITY, NAN, isnan

from kpaths.errors import MemoryLimitError
from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.graph.route import Route
from kpaths.kernels.search.guide import Guide
from kpaths.kernels.search.queue import Queue
from kpaths.kernels.turns.restrictions import Restrictions


def ends_of(tail: Vertex, head: Vertex, backward: cython.bint) -> tuple[int, int]:
    """What lies behind and ahead on a way."""
    if tail == head:
        tail, head = -2 - backward, -3 + backward
    return tail, head


class TurnSearch:
    """A state is a vertex and the restrictions matched so far.

    A route never goes straight back, which in the literature makes a state of every arc. But a
    visit rules out only one way on. So a state keeps its best visit, and for that one way the best
    that came along another.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.first_state = Array[Index](graph.order(), NONE)
        self.states, self.visits = Array[State](), Array[Visit]()
        self.approaches, self.arrivals = Array[Approach](), Array[Arrival]()
        self.cheapest = Arrival(NAN, NONE, NONE, NO_MATCH)
        self.queue = Queue()

    def obey(
        self,
        restrictions: Restrictions | None,
        turns_at_dead_ends: cython.bint,
        budget: Budget,
        backward: bool = False,
    ) -> None:
        """Without restrictions, a route may turn round anywhere."""
        self.budget = budget
        self.searched = self.graph.reversed(budget) if backward else self.graph
        self.turns_anywhere = restrictions is None
        self.turns_at_dead_ends = turns_at_dead_ends
        self.restrictions = restrictions or Restrictions(b"", b"", b"", budget)
        self.read = self.restrictions.reversed(budget) if backward else self.restrictions

    def restart(self, guide: Guide) -> None:
        """Be ready for new starts, in time proportional to the last search."""
        self.guide = guide
        self.budget.hold(self.first_state.size() * cython.sizeof(Index))
        while self.states.size():
            self.first_state[self.states.pop().vertex] = NONE
        self.visits.clear()
        self.queue.heap.clear()
        self.cheapest.cost, self.stops_early = NAN, False

    def restart_wiser(self, stops_early: cython.bint) -> None:
        """After `arrive`, be ready for other starts to the same destination (Adaptive A*; Koenig
        and Likhachev). If it stops early, on meeting an earlier route, it gives only the cost.
        """
        self.budget.hold(self.states.size() * cython.sizeof(State))
        with cython.nogil:
            self.learn()
        self.visits.clear()
        self.queue.heap.clear()
        self.cheapest.cost, self.stops_early = NAN, stops_early

    def learn(self) -> int:
        """From no visit can the rest cost less than it took to arrive, minus the visit's cost."""
        if self.cheapest.cost < INFINITY:
            visit = self.cheapest.visit
            while visit != NONE:
                self.teach(visit, True)
                visit = self.visits[visit].parent
        for index in range(self.visits.size()):
            if self.cheapest.cost != INFINITY:
                self.teach(index, False)
            self.states[self.visits[index].state].best = NONE
            self.states[self.visits[index].state].second = NONE
            self.budget.spend(1)
        return 0

    def teach(self, index: Index, is_exact: cython.bint) -> None:
        """Of two ways to a state one can take the best way on, so the lesser rest holds for all."""
        visit = self.visits[index]
        state = cython.address(self.states[visit.state])
        rest: Cost = INFINITY if isnan(self.cheapest.cost) else self.cheapest.cost - visit.cost
        if state.lesson.behind != visit.behind or state.lesson.edge != visit.edge:
            common: Cost = min(rest, state.lesson.rest)
            if common == INFINITY or common > state.estimate:
                state.estimate = NAN if common == INFINITY else common
        if is_exact or (rest > state.lesson.rest and not state.lesson.is_exact):
            state.lesson = Lesson(rest, visit.edge, visit.behind, is_exact)

    def enter(self, match: Match, edge: Id) -> tuple[int, float]:
        """The match and the toll on entering an edge."""
        match = self.read.after(match, edge)
        return match, self.read.prefixes[match].toll

    def add_start(
        self, number: Index, vertex: Vertex, cost: Cost, match: Match, edge: Id, behind: Vertex
    ) -> None:
        """Start at a vertex, having come along an edge or, if `behind` is NONE, along none."""
        self.offer(Visit(cost, edge, behind, self.state_of(vertex, match), NONE, number))

    def state_of(self, vertex: Vertex, match: Match) -> Index:
        first = state = self.first_state[vertex]
        while state != NONE and self.states[state].match != match:
            state = self.states[state].following
            self.budget.spend(1)
        if state == NONE:
            estimate = self.guide.distance(vertex)
            self.budget.hold(cython.sizeof(State))
            state = self.states.size()
            self.states.append(
                State(estimate, Lesson(0.0, 0, NONE, False), vertex, match, NONE, NONE, first)
            )
            self.first_state[vertex] = state
        return state

    def offer(self, visit: Visit) -> int:
        state = cython.address(self.states[visit.state])
        estimate = state.estimate
        is_known: cython.bint = (
            state.lesson.behind == visit.behind and state.lesson.edge == visit.edge
        )
        if isnan(estimate) or (is_known and state.lesson.rest == INFINITY):
            return 0
        if state.best == NONE:
            state.best = self.visits.size()
        else:
            best = self.visits[state.best]
            differs: cython.bint = best.behind != visit.behind or best.edge != visit.edge
            differs &= not self.turns_anywhere
            if visit.cost < best.cost:
                state.second = state.best if differs else state.second
                state.best = self.visits.size()
            elif differs and (state.second == NONE or visit.cost < self.visits[state.second].cost):
                state.second = self.visits.size()
            else:
                return 0
        if max(self.visits.size(), self.states.size()) >= MAX_INDEX // 2:
            with cython.gil:
                raise MemoryLimitError(f"more than {MAX_INDEX // 2} partial routes are needed")
        if is_known:
            estimate = max(estimate, state.lesson.rest)
            total = visit.cost + state.lesson.rest
            if self.stops_early and state.lesson.is_exact and not self.cheapest.cost <= total:
                self.cheapest = Arrival(total, self.visits.size(), NONE, NO_MATCH)
        # The latest goes first, so that the search runs through a tie rather than flood it.
        self.queue.push(visit.cost + estimate, MAX_INDEX - self.visits.size())
        self.visits.append(visit)
        # Its arcs will have arrived in the cache when it is expanded.
        first = self.searched.first_out[state.vertex]
        self.searched.head.prefetch(first)
        self.searched.weight.prefetch(first)
        self.searched.origin.prefetch(first)
        return self.budget.hold(cython.sizeof(Visit) + cython.sizeof(Entry))

    def expand_next(self) -> Vertex:
        """Go on from the most promising visit. Returns its vertex, or NONE if it was outdone."""
        index: Index = MAX_INDEX - self.queue.pop().item
        visit = self.visits[index]
        state = self.states[visit.state]
        if index != state.best and index != state.second:
            self.budget.spend(1)
            return NONE
        tail, barred = state.vertex, self.visits[state.best].behind
        is_second: cython.bint = index == state.second
        start, stop = self.searched.first_out[tail], self.searched.first_out[tail + 1]
        for arc in range(start, stop):
            head, weight = self.searched.head[arc], self.searched.weight[arc]
            if isnan(weight) or (is_second and head != barred and head != tail):
                continue
            way = self.way_of(self.searched, tail, arc)
            match = self.turn(visit, way)
            if match != NONE:
                cost = visit.cost + (weight + self.read.prefixes[match].toll)
                self.offer(
                    Visit(cost, way.edge, way.behind, self.state_of(head, match), index, arc)
                )
        self.budget.spend(2 + 2 * (stop - start))
        return tail

    def way_of(self, graph: Graph, tail: Vertex, arc: Arc) -> Way:
        head = graph.head[arc]
        is_mirror: cython.bint = graph is not self.graph
        if is_mirror:
            arc = graph.origin[arc]
        if head != tail:
            return Way(self.graph.edge_of(arc), tail, head)
        backward: Vertex = runs_backward(self.graph, tail, arc) != is_mirror
        return Way(self.graph.edge_of(arc), -2 - backward, -3 + backward)

    def turn(self, visit: Visit, way: Way) -> Match:
        """The match after going on along the way, or NONE if that is not allowed."""
        state = cython.address(self.states[visit.state])
        goes_back: cython.bint = way.ahead == visit.behind and way.edge == visit.edge
        if goes_back and not self.turns_anywhere and not self.is_dead_end(state.vertex, way):
            return NONE
        match = self.read.after(state.match, way.edge)
        return NONE if self.read.forbids(match) else match

    def is_dead_end(self, vertex: Vertex, back: Way) -> bool:
        """Whether one may turn round for want of any other way on."""
        if not self.turns_at_dead_ends:
            return False
        match = self.restrictions.after(NO_MATCH, back.edge)
        for arc in range(self.graph.first_out[vertex], self.graph.first_out[vertex + 1]):
            edge, head = self.graph.edge_of(arc), self.graph.head[arc]
            if isnan(self.graph.weight[arc]) or (edge == back.edge and head == back.ahead):
                continue
            if not self.restrictions.forbids(self.restrictions.after(match, edge)):
                return False
        return True

    def grow(self, limit: Cost) -> None:
        """Expand every visit that may reach the destination within the limit."""
        with cython.nogil:
            while not self.queue.is_empty() and self.queue.least_key() <= limit:
                self.expand_next()

    def arrive(self, approaches: Iterable[tuple[int, float, int, int]]) -> float:
        """The least cost of the destination, or NaN. An approach is a vertex, the cost from there,
        the id of the edge on which that is spent, and what lies ahead on it.
        """
        self.approaches.clear()
        if not self.stops_early:
            self.cheapest.cost = NAN
        for vertex, cost, edge, ahead in approaches:
            self.approaches.append(Approach(vertex, cost, Way(edge, NONE, ahead)))
        with cython.nogil:
            self.grow_to_destination()
        return self.cheapest.cost

    def grow_to_destination(self) -> int:
        self.list_arrivals()
        while not (self.queue.is_empty() or self.cheapest.cost <= self.queue.least_key()):
            vertex = self.expand_next()
            for index in range(self.approaches.size()):
                if self.approaches[index].vertex == vertex:
                    self.list_arrivals()
        return 0

    def list_arrivals(self) -> int:
        """Fill `arrivals` with the ways to the destination so far, and note the cheapest."""
        self.arrivals.clear()
        for approach in range(self.approaches.size()):
            state = self.first_state[self.approaches[approach].vertex]
            while state != NONE:
                self.list_arrival(self.states[state].best, approach)
                self.list_arrival(self.states[state].second, approach)
                state = self.states[state].following
        return 0

    def list_arrival(self, visit: Index, approach: Index) -> int:
        if visit == NONE:
            return 0
        cost, match = self.visits[visit].cost, self.states[self.visits[visit].state].match
        if self.approaches[approach].way.ahead != NONE:
            match = self.turn(self.visits[visit], self.approaches[approach].way)
            if match == NONE:
                return 0
            cost += self.read.prefixes[match].toll
        self.arrivals.append(Arrival(cost + self.approaches[approach].cost, visit, approach, match))
        if not self.cheapest.cost <= self.arrivals.last().cost:
            self.cheapest = self.arrivals.last()
        return self.budget.spend(4)

    def found(self) -> list[tuple[float, int, int, int]]:
        """The cost, last visit, approach and match of each way to the destination so far."""
        self.list_arrivals()
        found = []
        for index in range(self.arrivals.size()):
            arrival = self.arrivals[index]
            found.append((arrival.cost, arrival.visit, arrival.approach, arrival.match))
        return found

    def came_by(self, visit: Index) -> tuple[int, int]:
        """A visit's last edge, and what lies behind on it."""
        return self.visits[visit].edge, self.visits[visit].behind

    def trace(self, visit: Index) -> tuple[int, Route]:
        """The number of a visit's start, and the route from there."""
        route: Route = Route(self.graph, NONE)
        while self.visits[visit].parent != NONE:
            route.arcs.append(self.visits[visit].arc)
            visit = self.visits[visit].parent
        route.arcs.reverse(0)
        route.source = self.states[self.visits[visit].state].vertex
        self.budget.spend(route.arcs.size())
        return self.visits[visit].arc, route
