"""Calls on a hierarchy, beside pgRouting reading the same table."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path

from bench.harness import measure
from bench.harness.measure import in_rows, in_turn, megabytes, report, report_speedup, timed
from bench.harness.routes import report_building, report_first_call, report_ksp, report_routes
from bench.harness.server import EDGES, Server, last_column


def run(server: Server) -> None:
    measure.heading("With a hierarchy, beside pgRouting")
    network = server.network
    creating = timed(server.run, "SELECT kp_create_index('edges')")[0]
    report_building(server, "creating it", [creating], 40)
    report_routes(server, "a random route", network.pairs(31), 1000)
    _route_kept_in_the_server(server)
    ours = server.function("kp_dijkstraCostMatrix", "edges")
    peer = server.function("pgr_dijkstraCostMatrix")
    times = in_turn([(network.sample(100),)], ours, peer, last_column)
    report_speedup("a 100 by 100 cost matrix", times, 200)
    report_ksp(server, "edges", 1000)
    report_first_call(server, "edges", network.pairs(1)[0], 80)
    _shared_memory(server)
    refreshing = []
    for _ in range(3):
        server.run("UPDATE edges SET cost = cost * 2 WHERE id % 100 = 0")
        refreshing.append(timed(server.run, "SELECT kp_refresh_index('edges')")[0])
    report_building(server, "refreshing after a change of costs", refreshing, 3)


def _route_kept_in_the_server(server: Server) -> None:
    """About half of a route's time goes to making Python objects of its rows."""
    sql = "SELECT sum(cost) FROM {}_dijkstra(%s, %s, %s)"
    ours = partial(server.run, sql.format("kp"), "edges")
    peer = partial(server.run, sql.format("pgr"), EDGES)
    times = in_rows(server.network.pairs(62)[31:], ours, peer, last_column)
    report_speedup("a random route, with its rows summed in SQL and not fetched", times)


def _shared_memory(server: Server) -> None:
    with ExitStack() as stack:
        connections = [stack.enter_context(server.connect()) for _ in range(20)]
        for connection, pair in zip(connections, server.network.pairs(20), strict=True):
            connection.execute("SELECT * FROM kp_dijkstra('edges', %s, %s)", pair)
        held = sum(mapped_graph_pss(connection.info.backend_pid) for connection in connections)
    ((size,),) = server.run("SELECT bytes FROM kp_indexes")
    ours, peer = megabytes(held), megabytes(size)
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
