"""Points on edges and turn restrictions, beside pgRouting."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from bench.harness import measure
from bench.harness.measure import agree, report_speedup, timed
from bench.harness.server import EDGES, Rows, Server, last_column, path_costs

POINTS, TURNS = "SELECT * FROM points", "SELECT * FROM turns"


class Work(NamedTuple):
    name: str
    #: Its call, with a mark for the edges and for each of a case's values.
    call: str
    cases: Sequence[Sequence[Any]]
    #: What must agree with pgRouting, where that can be trusted.
    costs: Callable[[Rows], Sequence[float]] | None
    target_from_query: int
    target_with_hierarchy: int

    def run(self, server: Server, prefix: str, edges: str) -> list[tuple[float, Rows]]:
        sql = f"SELECT * FROM {prefix}{self.call}"
        return [timed(server.run, sql, edges, *case) for case in self.cases]


def run(server: Server) -> None:
    server.forbid_turns("turns")
    server.run("""
        CREATE TABLE points AS
        SELECT row_number() OVER () AS pid, id AS edge_id, (1 + id % 9) / 10::float8 AS fraction,
               (ARRAY['r', 'l'])[1 + id % 2]::char AS side
        FROM (SELECT id FROM edges ORDER BY hashint8(id) LIMIT 100) AS chosen;
        ANALYZE points""")
    works = _works(server)
    peers = [work.run(server, "pgr_", EDGES) for work in works]
    measure.heading("Points and turn restrictions, beside pgRouting")
    for edges, how in (EDGES, "from a query"), ("edges", "with a hierarchy"):
        if edges != EDGES:
            server.run("SELECT kp_create_index('edges')")
        for work, theirs in zip(works, peers, strict=True):
            times = []
            for ours, peer in zip(work.run(server, "kp_", edges), theirs, strict=True):
                times.append((ours[0], peer[0]))
                if work.costs:
                    agree(work.costs(ours[1]), work.costs(peer[1]))
            target = work.target_from_query if edges == EDGES else work.target_with_hierarchy
            report_speedup(f"{work.name}, {how}", times, target)
    ((turns,),) = server.run("SELECT count(*) FROM turns")
    measure.note(f"Each call reads its 100 points, or its {turns:,} forbidden turns.")


def _works(server: Server) -> list[Work]:
    nodes, vertices = [*range(-100, 0)], server.network.sample(20)
    points = f"%s, '{POINTS}'"
    trsp = f"trsp(%s, '{TURNS}', %s, %s)"
    return [
        Work(
            "`kp_withPoints`, one route",
            f"withPoints({points}, %s, %s, driving_side => 'r')",
            [*zip(nodes[:9], nodes[-9:], strict=True)],
            path_costs,
            4,
            300,
        ),
        Work(
            "`kp_withPointsCostMatrix`, 100 points",
            f"withPointsCostMatrix({points}, %s, driving_side => 'r')",
            [(nodes,)],
            last_column,
            3,
            400,
        ),
        Work("`kp_trsp`, one route", trsp, server.network.pairs(9), path_costs, 5, 100),
        # Given several pairs, pgRouting does not find the cheapest routes.
        Work("`kp_trsp`, 10 by 10", trsp, [(vertices[:10], vertices[10:])], None, 10, 200),
    ]
