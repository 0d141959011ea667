"""A hierarchy under the SQL that people have, and under changes."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from statistics import median

from bench.harness import measure, released
from bench.harness.measure import in_turn, report_multiple, report_share, report_speedup, timed
from bench.harness.server import EDGES, Rows, Server, last_column, path_costs

CHANGE = "UPDATE edges SET cost = cost * %s, reverse_cost = reverse_cost * %s WHERE id = %s"


def run(server: Server) -> None:
    measure.heading("With a hierarchy, on a live table")
    server.run("SELECT kp_create_index('edges')")
    by_name, by_query = server.function("kp_dijkstra", "edges"), server.function("kp_dijkstra")
    times = in_turn(server.network.pairs(301), by_query, by_name, path_costs)
    report_multiple("a route by the usual query, beside one by name", times, 1.3)
    _lateral(server)
    _first_route(server)
    _overrides(server)
    _beside_a_writer(server)
    _refreshes(server)
    measure.note(
        "A change halves or doubles both costs of a random edge, and an override closes its edges. "
        "Each inserted edge joins two vertices that were ten edges apart."
    )
    _beside_the_release(server)


def _random_ids(server: Server, count: int, seed: int) -> list[int]:
    return random.Random(seed).sample(server.network.columns["id"].tolist(), count)


def _change(server: Server, id: int) -> None:
    factor = 2.0 if id % 2 else 0.5
    server.run(CHANGE, factor, factor, id)


def _refresh(server: Server) -> float:
    return timed(server.run, "SELECT kp_refresh_index('edges')")[0]


def _lateral(server: Server) -> None:
    server.run("CREATE TABLE trips (source bigint, target bigint)")
    server.copy("trips", dict.fromkeys(server.network.pairs(1000)))

    def lateral() -> Rows:
        return server.run("SELECT agg_cost FROM trips, kp_dijkstraCost('edges', source, target)")

    def at_once() -> Rows:
        return server.run("SELECT agg_cost FROM kp_dijkstraCost('edges', 'TABLE trips')")

    times = in_turn([()] * 7, lateral, at_once, last_column)
    report_multiple("1,000 costs by LATERAL, beside one call with `combinations_sql`", times, 6)


def _first_route(server: Server) -> None:
    ours, peer = server.function("kp_dijkstra", "edges"), server.function("pgr_dijkstra")
    pairs, ids, times = server.network.pairs(11), _random_ids(server, 111, 1), []
    for id in ids[:100]:
        _change(server, id)
    ours(*pairs[0])
    for id, pair in zip(ids[100:], pairs, strict=True):
        _change(server, id)
        times += in_turn([pair], ours, peer, path_costs)
    report_speedup("the first route after a change, with 100 pending", times, 150)
    _refresh(server)


def _overrides(server: Server) -> None:
    def closing(prefix: str, changes: str, start: int, end: int) -> Rows:
        sql = f"SELECT * FROM {prefix}_dijkstra(kp_override('edges', %s), %s, %s)"
        return server.run(sql, changes, start, end)

    closed = "SELECT unnest(ARRAY{}) AS id, -1 AS cost, -1 AS reverse_cost"
    cases = [
        (closed.format(_random_ids(server, 100, seed)), *pair)
        for seed, pair in enumerate(server.network.pairs(21))
    ]
    calls = [timed(closing, "kp", *case) for case in cases]
    for case, (_, rows) in zip(cases[:3], calls, strict=False):
        measure.agree(path_costs(rows), path_costs(closing("pgr", *case)))
    peer = median(timed(server.function("pgr_dijkstra"), *case[1:])[0] for case in cases[:7])
    times = [(seconds, peer) for seconds, _ in calls]
    report_speedup("a route with 100 edges overridden, other ones on each call", times, 50)


def _beside_a_writer(server: Server) -> None:
    route, pairs = server.function("kp_dijkstra", "edges"), cycle(server.network.pairs(500))
    ids, seconds = iter(_random_ids(server, 200, 2)), 3

    def rate() -> float:
        count, deadline = 0, time.monotonic() + seconds
        while time.monotonic() < deadline:
            route(*next(pairs))
            count += 1
        return count / seconds

    def write() -> None:
        with server.connect() as connection:
            start = time.monotonic()
            for step in range(10 * seconds):
                time.sleep(max(start + step / 10 - time.monotonic(), 0))
                connection.execute(CHANGE, (2, 2, next(ids)))

    rates = []
    for _ in range(3):
        _refresh(server)
        quiet = rate()
        with ThreadPoolExecutor(1) as pool:
            writer = pool.submit(write)
            rates.append((rate(), quiet))
            writer.result()
    report_share("routes while a writer changes ten costs a second, beside none", rates, 0.5)


def _refreshes(server: Server) -> None:
    network, times = server.network, []
    server.run("CREATE TABLE untouched AS TABLE edges; SELECT kp_create_index('untouched')")
    new_edges = iter(enumerate(network.pairs_apart([10] * 30), 1))
    for seed in range(3):
        _change(server, *_random_ids(server, 1, seed))
        after_costs = _refresh(server)
        server.run("DELETE FROM edges WHERE id = ANY (%s)", _random_ids(server, 10, 3 + seed))
        for _ in range(10):
            number, ends = next(new_edges)
            server.run("INSERT INTO edges VALUES (%s, %s, %s, 999, 999)", -number, *ends)
        times.append((_refresh(server), after_costs))
    report_multiple(
        "a refresh after 10 inserts and 10 deletes, beside one after a change", times, 2
    )
    after, before = (server.function("kp_dijkstra", table) for table in ("edges", "untouched"))
    times = in_turn(network.pairs(301), after, before, None)
    report_multiple("a route after three such refreshes, beside one before", times, 1.2)


def _beside_the_release(server: Server) -> None:
    released.install(server.cluster)
    measure.heading(f"Queries that use no index, beside kpaths {released.LATEST}")
    with Server(server.cluster, server.network, "released", "template1") as old:
        old.run(f"CREATE EXTENSION kpaths VERSION '{released.LATEST}' CASCADE")
        server.run("DROP TABLE edges")
        first = int(server.network.columns["id"].min())
        for each in server, old:
            each.load("edges", server.network)
            each.run("SELECT kp_create_index('edges', false)")
            # So that both connections have the same past.
            each.reconnect()
        for rows, repeats in (len(server.network), 21), (5000, 301), (20, 1001):
            query = f"{EDGES} WHERE id < {first + rows}"
            ends = server.run(f"SELECT source, target FROM ({query}) AS edges LIMIT {repeats}")
            cases = server.network.pairs(repeats) if rows > 5000 else (ends * repeats)[:repeats]
            ours, peer = (each.function("kp_dijkstra", query) for each in (server, old))
            work = f"a route on {rows:,} rows, filtered from an indexed table"
            report_multiple(work, in_turn(cases, ours, peer, path_costs), 1.05)
