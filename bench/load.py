"""An index under load, a connection's memory over many calls, and how soon a call stops."""

import random
import re
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import psycopg

from bench.harness import measure
from bench.harness.server import EDGES, Server

SECONDS, CLIENTS, CALLS = 60, 16, 100_000


def run(server: Server) -> None:
    server.run("SELECT kp_create_index('edges')")
    _load(server)
    _memory(server)
    _stopping(server)
    if "was terminated" in server.cluster.log.read_text():
        raise SystemExit("a server process crashed")


def _load(server: Server) -> None:
    network, counts, deadline = server.network, Counter[str](), time.monotonic() + SECONDS
    low, high = network.vertices[[0, -1]]
    script = f"""
        \\set from random({low}, {high})
        \\set to random({low}, {high})
        SELECT * FROM kp_dijkstra('edges', :from, :to)"""

    def client() -> None:
        """pgbench ends a client at its first error, so a cancelled one is started again."""
        while (left := round(deadline - time.monotonic())) > 0:
            output = server.run_pgbench(script, 1, left)
            counts.update(routes=int(re.findall(r"processed: (\d+)", output.stdout)[0]))
            if "canceling statement due to user request" in output.stderr:
                counts.update(cancels=1)
            elif output.returncode:
                raise SystemExit(f"a client failed:\n{output.stderr}")

    def write(connection: psycopg.Connection) -> None:
        sql = "UPDATE edges SET cost = cost * %s WHERE id %% 100 = %s"
        connection.execute(sql, (random.choice([0.5, 2.0]), random.randrange(100)))
        connection.execute("SELECT kp_refresh_index('edges')")
        counts.update(refreshes=1)

    def cancel(connection: psycopg.Connection) -> None:
        connection.execute("""
            SELECT pg_cancel_backend(pid) FROM (
                SELECT pid FROM pg_stat_activity
                WHERE application_name = 'pgbench' AND state = 'active' ORDER BY random() LIMIT 1
            ) AS victim""")

    def check(connection: psycopg.Connection) -> None:
        ends = network.sample(6, random.randrange(10**9))
        # One statement, so one snapshot.
        indexed, read = connection.execute(
            """SELECT ARRAY(SELECT agg_cost FROM kp_dijkstraCostMatrix('edges', %(ends)s)),
                      ARRAY(SELECT agg_cost FROM kp_dijkstraCostMatrix(%(query)s, %(ends)s))""",
            {"ends": ends, "query": EDGES},
        ).fetchall()[0]
        measure.agree(indexed, read)
        counts.update({"checked costs": len(read)})

    def repeat(work: Callable[[psycopg.Connection], None], pause: float) -> None:
        with server.connect() as connection:
            while time.monotonic() < deadline:
                work(connection)
                time.sleep(random.uniform(0, 2 * pause))

    with ThreadPoolExecutor(CLIENTS + 3) as pool:
        jobs = [pool.submit(client) for _ in range(CLIENTS)]
        jobs += [pool.submit(repeat, *job) for job in ((write, 4), (cancel, 0.3), (check, 0.2))]
        for job in jobs:
            job.result()
    print(f"\n{CLIENTS} clients for {SECONDS} s, with no error but the cancels and no wrong cost:")
    print(", ".join(f"{count:,} {what}" for what, count in sorted(counts.items())))


def _memory(server: Server) -> None:
    small = f"{EDGES} WHERE id < 50"
    calls = [
        "SELECT * FROM kp_dijkstra('edges', {}, {})",
        f"SELECT * FROM kp_ksp('{small} AND id <> {{}}', 1, 2, {{}} % 5, loops => true)",
        "SELECT * FROM kp_dijkstra('SELECT {} AS id, 1 AS source, 2 AS target, {}::text', 1, 2)",
        f"SELECT * FROM kp_dijkstra('{small} AND 1 / (id - id) = {{}}', 1, {{}})",
    ]
    cancelled = (
        "SET LOCAL statement_timeout = 2; SELECT * FROM kp_kspCost('edges', {}, {}, 99999999)"
    )
    sizes, failures = [], Counter[str | None]()
    with server.connect() as connection:
        for number, pair in enumerate(server.network.pairs(CALLS), 1):
            sql = calls[number % len(calls)] if number % 19 else cancelled
            try:
                connection.execute(sql.format(*pair))
            except psycopg.DatabaseError as error:
                failures[error.sqlstate] += 1
            if number % (CALLS // 10) == 0:
                sizes.append(measure.memory(connection.info.backend_pid, "RssAnon") >> 20)
    print(f"\nPrivate memory after each tenth of {CALLS:,} calls, in MB: {sizes}")
    print(f"Failed calls by SQLSTATE: {dict(failures)}")
    if min(sizes[-3:]) > max(sizes[:3]) + 2:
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
    longest = measure.duration(max(delays))
    print(f"\nOf {len(delays)} timeouts, the latest took effect after {longest}")
    for call in endless:
        server.reconnect()
        seconds, sqlstate = measure.timed(_outcome, server, call)
        peak = measure.memory(server.connection.info.backend_pid, "VmHWM") >> 20
        print(f"{call.replace(EDGES, '...')}: {sqlstate} after {seconds:.0f} s, peak {peak:,} MB")


def _outcome(server: Server, call: str) -> str | None:
    try:
        server.run(f"SELECT count(*) FROM {call}")
    except psycopg.OperationalError as error:
        return error.sqlstate
    return None
