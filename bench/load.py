"""An index under load, a connection's memory over many calls, and how soon a call stops."""

import random
import re
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

import psycopg

from bench.harness import measure
from bench.harness.measure import duration, megabytes
from bench.harness.server import EDGES, Server

SECONDS, CLIENTS, CALLS = 60, 16, 100_000
#: Each call's edges are `{}`. Its ends are the vertices `:from` and `:to`, or points near them.
BY_VERTICES = ["kp_dijkstra({}, :from, :to)", "kp_trsp({}, 'turns', :from, :to)"]
BY_POINTS = [
    "kp_route({}, near(:from), near(:to))",
    "kp_route({}, near(:from), near(:to), restrictions_sql => 'turns')",
    "kp_matrix({}, ARRAY[near(:from), near(:to)])",
]
#: For a kind of call, many answers from an index, and the same ones from a single reading.
BATCHES = {
    "kp_dijkstra(": (
        "unnest(:many) AS target, kp_dijkstra({}, :from, target)",
        "kp_dijkstra({}, :from, :many)",
    ),
    "kp_trsp(": ("kp_trsp({}, 'turns', :from, (:many)[:4])",) * 2,
    "kp_matrix(": ("kp_matrix({}, ARRAY(SELECT near(unnest((:many)[:8]))))",) * 2,
}
WRITERS, FEWEST_ANSWERS = 8, 1000


def run(server: Server) -> None:
    table, calls = "edges", BY_VERTICES
    if server.network.coordinates is not None:
        table, calls = "lines", BY_VERTICES + BY_POINTS
        server.run("""
            CREATE FUNCTION near(vertex bigint) RETURNS geometry LANGUAGE sql STABLE
            RETURN (SELECT ST_Point(lon + 1e-4, lat + 2e-4, 4326) FROM vertices
                    WHERE id >= vertex ORDER BY id LIMIT 1)""")
    server.forbid_turns("turns", table)
    server.run("SELECT kp_create_index(%s)", table)
    measure.table("Under load", "Check", "Result")
    _load(server, table, calls)
    _writers(server)
    _memory(server, table)
    _stopping(server)
    if "was terminated" in server.cluster.log.read_text():
        raise SystemExit("a server process crashed")
    measure.note(
        f"{CLIENTS} pgbench clients route on a hierarchy for {SECONDS} s, between vertices and "
        "between points, with and without 10,000 restrictions. Meanwhile a writer changes costs, "
        "closes edges and opens them again, and never refreshes. Calls are cancelled at random. "
        f"Afterwards {WRITERS} pgbench clients update one row at a time, with autovacuum on, "
        "on an indexed table and then on a copy without an index."
    )


def _load(server: Server, table: str, calls: list[str]) -> None:
    network, counts, deadline = server.network, Counter[str](), time.monotonic() + SECONDS
    low, high = network.vertices[[0, -1]]
    script = f"\\set from random({low}, {high})\n\\set to random({low}, {high})\n"
    script += f"\\set call random(1, {len(calls)})\n"
    for number, call in enumerate(calls, 1):
        script += f"\\if :call = {number}\nSELECT * FROM {call.format(repr(table))};\n\\endif\n"
    ids = network.columns["id"].tolist()
    closed: list[int] = []

    def client() -> None:
        """pgbench ends a client at its first error, so a cancelled one is started again."""
        while (left := round(deadline - time.monotonic())) > 0:
            output = server.run_pgbench(script, 1, left)
            if "canceling statement due to user request" in output.stderr:
                counts.update(cancels=1)
            elif output.returncode:
                raise SystemExit(f"a client failed:\n{output.stderr}")
            counts.update(routes=int(re.findall(r"processed: (\d+)", output.stdout)[0]))

    def write(connection: psycopg.Connection) -> None:
        """A change of sign closes an edge, and a second one opens it again."""
        edge, factor = random.choice(ids), random.choice([0.5, 2.0, -1.0])
        if factor < 0 and len(closed) > 20:
            edge = closed.pop(0)
        elif factor < 0:
            closed.append(edge)
        connection.execute(f"UPDATE {table} SET cost = cost * %s WHERE id = %s", (factor, edge))
        counts.update(writes=1)

    def cancel(connection: psycopg.Connection) -> None:
        connection.execute("""
            SELECT pg_cancel_backend(pid) FROM (
                SELECT pid FROM pg_stat_activity
                WHERE application_name = 'pgbench' AND state = 'active' ORDER BY random() LIMIT 1
            ) AS victim""")

    def check(connection: psycopg.Connection) -> None:
        # Distinct, as one call with an array would give a repeated end only once.
        start, end, *many = dict.fromkeys(network.sample(500, random.randrange(10**9)))
        call = calls[counts["checks"] % len(calls)]
        # No index serves a query with an OFFSET. One statement has one snapshot.
        edges = repr(table), f"'SELECT * FROM (TABLE {table} OFFSET 0) AS unindexed'"
        # Only a whole route's cost is the same among routes that tie.
        whole = "true" if "near(" in call else "edge = -1"
        batches = BATCHES.get(call.partition("{")[0], (call, call))
        values = {":from": start, ":to": end, ":many": f"ARRAY{list(map(int, many))}"}
        costs = []
        for batch, each in zip(batches, edges, strict=True):
            filled = re.sub("|".join(values), lambda name: str(values[name[0]]), batch.format(each))
            costs.append(f"ARRAY(SELECT agg_cost FROM {filled} WHERE {whole} ORDER BY 1)")
        methods = [f"(SELECT method FROM kp_explain({each}))" for each in edges]
        ((indexed, read, *how),) = connection.execute(f"SELECT {', '.join(costs + methods)}")
        if how != ["hierarchy", "read"]:
            raise SystemExit(f"the check compared the methods {how}")
        measure.agree(indexed, read)
        counts.update(checks=1, answers=len(read))

    def repeat(work: Callable[[psycopg.Connection], None], pause: float) -> None:
        with server.connect() as connection:
            while time.monotonic() < deadline:
                work(connection)
                time.sleep(random.uniform(0, 2 * pause))

    with ThreadPoolExecutor(CLIENTS + 3) as pool:
        jobs = [pool.submit(client) for _ in range(CLIENTS)]
        jobs += [pool.submit(repeat, *job) for job in ((write, 0.1), (cancel, 1), (check, 0.1))]
        for job in jobs:
            job.result()
    work = f"errors in {counts['routes']:,} calls and {counts['writes']:,} writes"
    measure.report_check(work, f"none but the {counts['cancels']:,} cancels")
    work = "answers checked against reading, within one snapshot"
    result = f"{counts['answers']:,} in {counts['checks']} snapshots, all equal"
    measure.report_check(work, result, f"{FEWEST_ANSWERS:,}", counts["answers"] >= FEWEST_ANSWERS)


def _writers(server: Server) -> None:
    """Autovacuum looks in each second, so it analyzes the index's own tables early and often."""
    server.run("ALTER SYSTEM SET autovacuum_naptime = 1")
    server.run("SELECT pg_reload_conf()")
    ids = server.network.columns["id"]
    for table in "tracked", "free":
        server.load(table, server.network)
    server.run("SELECT kp_create_index('tracked', false)")

    def rates(table: str, seconds: int, settings: str = "") -> list[float]:
        server.run("CHECKPOINT")
        script = f"""\\set id random({ids.min()}, {ids.max()})
                     UPDATE {table} SET cost = cost + 1 WHERE id = :id"""
        return server.throughput_over_time(script, WRITERS, seconds, settings)

    def report(span: str, ours: list[float], free: list[float], at_least: float = 0) -> None:
        share = fmean(ours) / fmean(free)
        result = f"{fmean(ours):,.0f}/s, {share:.0%} of the rate without an index"
        target = f"{at_least:.0%}" if at_least else ""
        measure.report_check(
            f"{WRITERS} writers' updates {span}", result, target, share >= at_least
        )

    ours, free = rates("tracked", SECONDS), rates("free", SECONDS)
    report(f"over {SECONDS} s", ours, free, 0.5)
    report("in the last 10 s of those", ours[-10:], free[-10:], 0.5)
    ours, free = (rates(table, 15, "-c synchronous_commit=off") for table in ("tracked", "free"))
    report("with `synchronous_commit` off", ours, free)
    server.run("ALTER SYSTEM RESET autovacuum_naptime")
    server.run("SELECT pg_reload_conf()")
    ((slots, is_analyzed),) = server.run("""
        SELECT (SELECT count(*) FROM kpaths_internal.changes WHERE relation = 'tracked'::regclass),
               pg_stat_get_autoanalyze_count('kpaths_internal.changes'::regclass) > 0""")
    if slots > 4 * WRITERS or not is_analyzed:
        raise SystemExit(f"the writers left {slots} slots, and autovacuum ran: {is_analyzed}")


def _memory(server: Server, table: str) -> None:
    small = f"{EDGES} WHERE id < 50"
    calls = [
        f"SELECT * FROM kp_dijkstra('{table}', {{}}, {{}})",
        f"SELECT * FROM kp_ksp('{small} AND id <> {{}}', 1, 2, {{}} % 5, loops => true)",
        "SELECT * FROM kp_dijkstra('SELECT {} AS id, 1 AS source, 2 AS target, {}::text', 1, 2)",
        f"SELECT * FROM kp_dijkstra('{small} AND 1 / (id - id) = {{}}', 1, {{}})",
    ]
    endless = f"kp_kspCost('{table}', {{}}, {{}}, 99999999)"
    cancelled = f"SET LOCAL statement_timeout = 2; SELECT * FROM {endless}"
    sizes, failures = [], 0
    with server.connect() as connection:
        for number, pair in enumerate(server.network.pairs(CALLS), 1):
            sql = calls[number % len(calls)] if number % 19 else cancelled
            try:
                connection.execute(sql.format(*pair))
            except psycopg.DatabaseError:
                failures += 1
            if number % (CALLS // 10) == 0:
                sizes.append(measure.memory(connection.info.backend_pid, "RssAnon"))
    work = (
        f"a connection's private memory over {CALLS:,} calls, {failures / CALLS:.0%} of them failed"
    )
    measure.report_check(work, f"{megabytes(min(sizes))} to {megabytes(max(sizes))}")
    if min(sizes[-3:]) > max(sizes[:3]) + (2 << 20):
        raise SystemExit("the connection's memory grows")


def _stopping(server: Server) -> None:
    start, end = server.network.pairs(1)[0]
    ends, every = f"'{EDGES}', {start}, {end}", 2**31 - 1
    cycle = "'SELECT 1 AS id, 1 AS source, 2 AS target, 1 AS cost, 1 AS reverse_cost', 1, 2"
    scattered = """'SELECT n AS id, hashint4extended(n, 0) AS source,
                           hashint4extended(n + 1, 0) AS target, 1 AS cost
                    FROM (SELECT generate_series(1, 5000000) AS n) AS chain', 1, 2"""
    endless = [
        f"kp_ksp({ends}, {every})",
        f"kp_kspCost({ends}, {every})",
        f"kp_kspCost({ends}, {every}, loops => true)",
        f"kp_ksp({cycle}, {every}, loops => true)",
    ]
    others = [f"kp_dijkstra({scattered})", f"kp_sidetracks('{EDGES}', {end})"]
    delays = []
    for call in endless + others:
        for milliseconds in 30, 100, 250, 600, 1100, 1400, 1700, 2000, 3000:
            server.run(f"SET statement_timeout = {milliseconds}")
            seconds, sqlstate = measure.timed(_outcome, server, call)
            if sqlstate == "57014":
                delays.append(seconds - milliseconds / 1000)
    server.run("RESET statement_timeout")
    work = f"the slowest of {len(delays)} timeouts to take effect, on up to 5 million rows"
    measure.report_check(work, duration(max(delays)), "250 ms", max(delays) <= 0.25)
    times, peaks = [], []
    for call in endless:
        server.reconnect()
        seconds, sqlstate = measure.timed(_outcome, server, call)
        if sqlstate != "54000":
            raise SystemExit(f"{call} ended with {sqlstate}, not at the memory limit")
        times.append(seconds)
        peaks.append(measure.memory(server.connection.info.backend_pid, "VmHWM"))
    result = f"an error within {duration(max(times))}, at a peak of {megabytes(max(peaks))}"
    measure.report_check(f"`k = {every}` under the default `kpaths.max_memory`", result)


def _outcome(server: Server, call: str) -> str | None:
    try:
        server.run(f"SELECT count(*) FROM {call}")
    except psycopg.OperationalError as error:
        return error.sqlstate
    return None
