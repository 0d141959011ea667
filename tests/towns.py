"""Random points and restrictions, and brute-force answers that share no code with the product.

A place is a vertex id, or a point: (edge id, fraction, side).
"""

import heapq
import itertools
import random
from collections import defaultdict
from typing import NamedTuple

from tests.database import paths_in
from tests.graphs import INF, vertices_of


class Lane(NamedTuple):
    edge: int
    backward: bool
    tail: int
    head: int
    weight: float

    def share(self, fraction):
        return 1 - fraction if self.backward else fraction

    def cost(self, start, stop):
        return self.weight * (stop - start) if stop > start else 0


def town(seed, costs=(-1, 0, 1, 1, 2, 3, 5, 8, 8)):
    """Rows with loops and parallel edges, points, and restrictions that overlap. Sums are exact."""
    rng = random.Random(seed)
    vertices = range(1, rng.randint(2, 7) + 1)
    costs = (*costs, INF) if seed % 5 == 0 else costs
    rows = [
        (id, *rng.choices(vertices, k=2), *rng.choices(costs, k=2))
        for id in range(1, rng.randint(2, 12))
    ]
    busy = rng.choices([row[0] for row in rows], k=3)
    points = {
        -pid: (rng.choice(busy), rng.choice([0, 1, 0.25, 0.25, 0.5, 0.5, 0.75]), rng.choice("rlb"))
        for pid in range(1, 7)
    }
    restrictions = []
    for _ in range(rng.randint(0, 12)):
        vertex, path = rng.choice(vertices_of(rows)), []
        for _ in range(rng.choice([1, 2, 2, 2, 2, 3, 3, 4])):
            id, source, target, *_ = rng.choice([row for row in rows if vertex in row[1:3]])
            vertex = source + target - vertex
            path.append(id)
        restrictions.append((path, rng.choice([0, 1, 4, 16, INF, INF][: 6 if path[1:] else 5])))
    return rows, points, restrictions


class Town:
    def __init__(self, rows, directed=True, driving_side="r", restrictions=None, dead_ends=False):
        self.driving_side = driving_side if directed else "b"
        self.restrictions, self.dead_ends = restrictions, dead_ends
        self.turn_costs = defaultdict(int)
        for path, cost in restrictions or ():
            self.turn_costs[tuple(path)] += cost
        self.starts = {path[:length] for path in self.turn_costs for length in range(len(path))} | {
            ()
        }
        self.lanes = []
        self.cheaper_backward = {
            id: not 0 <= on <= back and back >= 0 for id, _, _, on, back in rows
        }
        for id, source, target, *costs in rows:
            if not directed:
                costs = [min([cost for cost in costs if cost >= 0], default=-1)] * 2
            both = (
                Lane(id, False, source, target, costs[0]),
                Lane(id, True, target, source, costs[1]),
            )
            self.lanes += [lane for lane in both if lane.weight >= 0]

    def spots(self, place):
        """Vertices, and (lane, share of it)."""
        if isinstance(place, int):
            return [place]
        edge, fraction, side = place
        lanes = [lane for lane in self.lanes if lane.edge == edge]
        if fraction in (0, 1):
            return [lane.head if lane.share(fraction) else lane.tail for lane in lanes[:1]]
        if len(lanes) == 2 and "b" not in (side, self.driving_side):
            lanes = [lanes[side != self.driving_side]]
        return [(lane, lane.share(fraction)) for lane in lanes]

    def is_arc(self, lane):
        """A whole loop is driven in its cheaper direction."""
        return lane.tail != lane.head or lane.backward == self.cheaper_backward[lane.edge]

    def turn_cost(self, edges):
        """For turning into the last of the edges."""
        return sum(self.turn_costs.get(tuple(edges[start:]), 0) for start in range(len(edges)))

    def may_follow(self, last, lane):
        if self.restrictions is None or not last or last.edge != lane.edge or last == lane:
            return True
        others = [way for way in self.lanes if way.tail == lane.tail and way != lane]
        return self.dead_ends and all(
            self.turn_cost((last.edge, way.edge)) == INF for way in others
        )

    def states(self, stops, turns_at_stops=True):
        """Dijkstra on (stops reached, where, last edges, last lane), cheapest first."""
        goals = [*map(self.spots, stops), []]
        queue, seen, order = [], set(), itertools.count()

        def push(cost, *state):
            heapq.heappush(queue, (cost, next(order), state))

        def enter(cost, reached, lane, share, edges):
            turn_cost = self.turn_cost(edges := (*edges, lane.edge))
            while edges not in self.starts:
                edges = edges[1:]
            if turn_cost < INF:
                push(cost + turn_cost, reached, (lane, share), edges, lane)

        for spot in goals[0]:
            push(0, 1, spot, (), None) if isinstance(spot, int) else enter(0, 1, *spot, ())
        while queue:
            cost, _, state = heapq.heappop(queue)
            if state in seen:
                continue
            seen.add(state)
            yield cost, state
            reached, where, edges, last = state
            if isinstance(where, int):
                if where in goals[reached]:
                    push(cost, reached + 1, where, edges, None if turns_at_stops else last)
                for lane in self.lanes:
                    if lane.tail == where and self.may_follow(last, lane):
                        enter(cost, reached, lane, 0, edges)
                continue
            lane, share = where
            if share or self.is_arc(lane):
                push(cost + lane.cost(share, 1), reached, lane.head, edges, lane)
            spots = dict(spot for spot in goals[reached] if not isinstance(spot, int))
            if spots.get(lane, -1) >= share:
                cost += lane.cost(share, spots[lane])
                push(cost, reached + 1, (lane, spots[lane]), edges, lane)
                if turns_at_stops and goals[reached] != goals[reached - 1]:
                    for other in spots.keys() - {lane}:
                        enter(cost, reached + 1, other, spots[other], edges)

    def cost(self, *stops, turns_at_stops=True):
        """Of the cheapest way through the stops, or None."""
        states = self.states(stops, turns_at_stops)
        return next((cost for cost, state in states if state[0] == len(stops)), None)

    def entry_costs(self, place):
        """{(edge, fraction at which it is entered, backward): least cost}."""
        costs = {}
        for cost, (_, where, *_) in self.states([place]):
            if not isinstance(where, int) and (where[1] or self.is_arc(where[0])):
                lane, share = where
                costs.setdefault((lane.edge, lane.share(share), lane.backward), cost)
        return costs

    def split(self, points):
        """Arcs as in `arcs_of`, with the points as vertices, at which one may turn round."""
        arcs = defaultdict(dict)

        def add(tail, head, edge, cost):
            arcs[tail][head, edge] = min(cost, arcs[tail].get((head, edge), INF))

        for lane in self.lanes:
            on = [(0, 0, lane.tail), (1, 0, lane.head)]
            for node, point in points.items():
                for spot in self.spots(point) if point[0] == lane.edge else ():
                    if isinstance(spot, int):
                        add(node, spot, lane.edge, 0)
                        add(spot, node, lane.edge, 0)
                    elif spot[0] == lane:
                        on.append((spot[1], -node, node))
            for (start, _, tail), (stop, _, head) in itertools.pairwise(sorted(on)):
                add(tail, head, lane.edge, lane.cost(start, stop))
                if start == stop:
                    add(head, tail, lane.edge, 0)
        return arcs


def distances(arcs, roots):
    queue, found = [(0, root) for root in sorted(roots)], {}
    while queue:
        cost, tail = heapq.heappop(queue)
        if tail not in found:
            found[tail] = cost
            for (head, _), weight in arcs[tail].items():
                heapq.heappush(queue, (cost + weight, head))
    return found


def load_town(db, rows, points=None, restrictions=()):
    """Fill the tables edges, points and turns."""
    db.load(rows)
    db("""CREATE TABLE IF NOT EXISTS points (pid bigint, edge_id bigint, fraction float8, side char);
          CREATE TABLE IF NOT EXISTS turns (path bigint[], cost float8);
          DELETE FROM points; DELETE FROM turns""")
    located = [(-node, *point) for node, point in (points or {}).items()]
    for table, values in ("points", located), ("turns", restrictions):
        with db.connection.cursor().copy(f"COPY {table} FROM stdin") as copy:
            for row in values:
                copy.write_row(row)


def towns(db, seeds, state):
    """Load random towns. Their edges are `plain`, `indexed`, or `changed` since being indexed."""
    for seed in range(seeds):
        rng, (rows, points, restrictions) = random.Random(seed), town(seed)
        directed, side = rng.random() < 0.7, rng.choice("rrlb")
        load_town(db, rows, points, restrictions)
        if state != "plain":
            db.call("kp_create_index", "edges")
            db.call("kp_dijkstraCost", "edges", 1, 2, directed)
        if state == "changed":
            for id, *_ in rng.sample(rows, (len(rows) + 1) // 2):
                costs = rng.choices([-1, 0, 1, 4, 9], k=2)
                db("UPDATE edges SET cost = %s, reverse_cost = %s WHERE id = %s", *costs, id)
            if len(rows) > 1:
                db("DELETE FROM edges WHERE id = %s", rng.choice(rows)[0])
            rows = db("SELECT * FROM edges")
            assert db("SELECT method, pending > 0 FROM kp_explain('edges')") == [
                ("hierarchy", True)
            ]
        places = {vertex: vertex for vertex in vertices_of(rows)} | points
        yield rng, rows, places, restrictions, {"directed": directed, "driving_side": side}
        if state != "plain":
            db.call("kp_drop_index", "edges")


def legs_in(rows):
    """Check the shape of VIA rows, and give {leg: (cost, nodes, edges)}."""
    total = 0
    for *_, cost, _, route_agg_cost in rows:
        assert route_agg_cost == total
        total += cost
    assert not rows or rows[-1][6] == -2
    paths = paths_in([(*row[:6], max(row[6], -1), *row[7:9]) for row in rows])
    return dict(zip(dict.fromkeys(row[1] for row in rows), paths, strict=True))
