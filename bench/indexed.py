"""Calls on an index, beside pgRouting reading the same table."""

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import Any

from bench import measure
from bench.from_query import beside_pgr_ksp, report_first_call
from bench.measure import in_turn, report, report_multiple, report_speedup, timed
from bench.server import Rows, Server, last_column, path_costs


def run_plain(server: Server) -> None:
    measure.heading("With a plain index, beside pgRouting")
    _report_building(server, "creating it", "kp_create_index('edges', false)", 2, repeats=3)
    _report_routes(server, "a random route", server.network.pairs(31), 25)
    route = server.function("kp_dijkstra", "edges")
    paths = [route(*pair) for pair in server.network.pairs(21)]
    near = [(rows[0][4], rows[min(20, len(rows) - 1)][4]) for rows in paths if rows]
    _report_routes(server, "a route of 20 edges", near, 500)
    report_first_call(server, "edges", near[0], 80)
    server.run("SELECT kp_drop_index('edges')")
    _writers(server)


def run_hierarchy(server: Server) -> None:
    measure.heading("With a hierarchy, beside pgRouting")
    network = server.network
    _report_building(server, "creating it", "kp_create_index('edges')", 40, repeats=1)
    _report_routes(server, "a random route", network.pairs(31), 400)
    ours = server.function("kp_dijkstraCostMatrix", "edges")
    peer = server.function("pgr_dijkstraCostMatrix")
    times = in_turn([(network.sample(100),)], ours, peer, last_column)
    report_speedup("a 100 by 100 cost matrix", times, 200)
    report_speedup("`kp_ksp`, k = 10", beside_pgr_ksp(server, "edges"), 1000)
    report_first_call(server, "edges", network.pairs(1)[0], 80)
    _shared_memory(server)
    _report_building(
        server, "refreshing after a change of costs", "kp_refresh_index('edges')", 3, 3
    )
    server.run("SELECT kp_drop_index('edges')")
    if network.coordinates is not None:
        _points(server, network.coordinates)


def _beside_dijkstra(
    server: Server, pairs: Sequence[tuple[int, int]], ours: Callable[..., Rows]
) -> list[tuple[float, float, Rows, Rows]]:
    """Our calls in a row, then the peer's. Each pair is asked once."""
    our_calls = [timed(ours, *pair) for pair in pairs]
    peer_calls = [timed(server.function("pgr_dijkstra"), *pair) for pair in pairs]
    return [(a[0], b[0], a[1], b[1]) for a, b in zip(our_calls, peer_calls, strict=True)]


def _report_routes(
    server: Server, work: str, pairs: Sequence[tuple[int, int]], at_least: float
) -> None:
    calls = _beside_dijkstra(server, pairs, server.function("kp_dijkstra", "edges"))
    for *_, ours, theirs in calls:
        measure.agree(path_costs(ours), path_costs(theirs))
    report_speedup(work, [call[:2] for call in calls], at_least)


def _report_building(server: Server, work: str, call: str, at_most: float, repeats: int) -> None:
    times = []
    for repeat in range(repeats):
        if "refresh" in call:
            server.run("UPDATE edges SET cost = cost * 2 WHERE id % 100 = 0")
        elif repeat:
            server.run("SELECT kp_drop_index('edges')")
        ours = timed(server.run, f"SELECT {call}")[0]
        peer = server.function("pgr_dijkstra")
        times.append((ours, median(timed(peer, *pair)[0] for pair in server.network.pairs(3))))
    report_multiple(f"{work}, beside one `pgr_dijkstra`", times, at_most)


def _writers(server: Server) -> None:
    """Two copies of the table, one indexed, are written to in turn."""
    ids, scripts = server.network.columns["id"], []
    for table in "tracked", "free":
        server.load(table, server.network)
        update = f"UPDATE {table} SET cost = cost WHERE id = :id"
        scripts.append(f"\\set id random({ids.min()}, {ids.max()})\n{update}")
    server.run("SELECT kp_create_index('tracked', false); CHECKPOINT")
    os.sync()
    _warm_up, *rates = ([server.throughput(script) for script in scripts] for _ in range(10))
    share = median(tracked / free for tracked, free in rates)
    ours, peer = (f"{median(each):,.0f}/s" for each in zip(*rates, strict=True))
    report("one-row updates, beside no index", ours, peer, f"{share:.0%}", "80%", share >= 0.8)


def _shared_memory(server: Server) -> None:
    with ExitStack() as stack:
        connections = [stack.enter_context(server.connect()) for _ in range(20)]
        for connection, pair in zip(connections, server.network.pairs(20), strict=True):
            connection.execute("SELECT * FROM kp_dijkstra('edges', %s, %s)", pair)
        held = sum(mapped_graph_pss(connection.info.backend_pid) for connection in connections)
    ((size,),) = server.run("SELECT bytes FROM kp_indexes")
    ours, peer = f"{held >> 20} MB", f"{size >> 20} MB"
    work = "its PSS in 20 connections, beside its size"
    report(work, ours, peer, f"{held / size:.2f} copies", "1", 0 < held <= size * 1.01)


def mapped_graph_pss(pid: int) -> int:
    total, is_graph = 0, False
    for line in Path(f"/proc/{pid}/smaps").read_text().splitlines():
        name, value, *_ = [*line.split(), ""]
        if not name.endswith(":"):
            is_graph = "pgsql_tmp_kpaths" in line
        elif is_graph and name == "Pss:":
            total += int(value) << 10
    return total


def _points(server: Server, coordinates: Any) -> None:
    network = server.network
    server.run("CREATE TABLE points (id bigint PRIMARY KEY, lon float8, lat float8)")
    with server.connection.cursor().copy("COPY points FROM stdin") as copy:
        for vertex, point in zip(network.vertices.tolist(), coordinates.tolist(), strict=True):
            copy.write_row((vertex, *point))
    server.run("""
        CREATE TABLE lines AS
        SELECT edges.*, ST_MakeLine(ST_Point(a.lon, a.lat, 4326), ST_Point(b.lon, b.lat, 4326)) geom
        FROM edges JOIN points a ON a.id = source JOIN points b ON b.id = target ORDER BY edges.id;
        CREATE INDEX ON lines (id); CREATE INDEX ON lines USING gist (geom)""")
    server.run("VACUUM ANALYZE lines")
    server.run("SELECT kp_create_index('lines')")

    def route(start: int, end: int, offset: float = 1e-4) -> Rows:
        sql = "SELECT * FROM kp_route('lines', ST_Point(%s, %s, 4326), ST_Point(%s, %s, 4326))"
        return server.run(sql, *(coordinates[network.positions([start, end])] + offset).flat)

    pairs = network.pairs(21)
    calls = _beside_dijkstra(server, pairs, route)
    for pair, (*_, theirs) in zip(pairs, calls, strict=True):
        measure.agree([row[1] for row in route(*pair, offset=0)], path_costs(theirs))
    report_speedup("`kp_route` between two points", [call[:2] for call in calls], 100)
