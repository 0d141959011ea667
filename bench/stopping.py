"""How long each function runs on after its timeout, on inputs that would keep it busy."""

import time
from contextlib import suppress

from psycopg.errors import ProgramLimitExceeded, QueryCanceled

from bench.harness import measure
from bench.harness.server import Server
from tests.calls import EVERY_FUNCTION, arguments, greediest_call, network

#: In seconds, so that one falls into each stage of a call.
TIMEOUTS = 0.02, 0.1, 0.3, 0.8
MOST_SECONDS = 0.25


def run(server: Server) -> None:
    """The grid has about as many edges as the benchmark's network."""
    side = int((len(server.network) / 2) ** 0.5)
    stops = side * side // 10
    server.run("DROP EXTENSION pgrouting; CREATE EXTENSION kpaths_pgrouting")
    server.run(f"{network(side, stops)}; SELECT kp_create_index('roads')")
    server.run("CREATE VIEW unindexed AS TABLE roads OFFSET 0")
    functions = {function.entry: function for function in reversed(EVERY_FUNCTION)}.values()
    measure.table("Timeouts", "Edges", "Slowest to stop", "Runs on for")
    for kind, edges in ("Indexed", "roads"), ("Read", "unindexed"):
        given = arguments(side, stops, k=100_000, edges=edges)
        seconds, name = max(
            (_overrun(server, greediest_call(function, given)), function.name)
            for function in functions
        )
        result, target = f"`{name}` | {measure.duration(seconds)}", measure.duration(MOST_SECONDS)
        measure.report_check(kind, result, target, seconds <= MOST_SECONDS)


def _overrun(server: Server, call: str) -> float:
    worst = 0.0
    for timeout in TIMEOUTS:
        server.run(f"SET statement_timeout = '{timeout}s'")
        deadline = time.perf_counter() + timeout
        with suppress(QueryCanceled, ProgramLimitExceeded):
            server.run(f"SELECT count(*) FROM {call}")
        overrun = time.perf_counter() - deadline
        server.run("RESET statement_timeout")
        if overrun < 0:
            break
        worst = max(worst, overrun)
    return worst
