"""The map functions on an index, beside what pgRouting takes for the same work."""

from collections.abc import Callable, Sequence
from typing import Any

from bench.harness import measure
from bench.harness.measure import in_rows, in_turn, report_multiple, report_speedup, timed
from bench.harness.network import DATA
from bench.harness.server import EDGES, Rows, Server, last_column, path_costs
from kpaths.osm.command import import_map
from kpaths.osm.profiles import CAR

MONACO = DATA / "monaco/map.osm.pbf"
TURNS = "SELECT path, cost FROM turns"
#: In degrees, to the east and to the north.
BESIDE = 1e-4


def run(server: Server) -> None:
    measure.heading("From coordinates, with a hierarchy, beside pgRouting")
    if MONACO.exists():
        _monaco(server)
    if server.network.coordinates is not None:
        server.run("SELECT kp_create_index('lines')")
        server.forbid_turns("turns")
        ((count,),) = server.run("SELECT count(*) FROM turns")
        _routes(server, count)
        _matrices(server, count)
        _isochrones(server)
    measure.note(
        "kpaths starts from points beside the streets, and its times include snapping them and "
        "drawing the lines. pgRouting starts from vertices, or from points that are already on "
        "edges, and draws only the hull. Restrictions are read on each call."
    )


def _monaco(server: Server) -> None:
    import_map(MONACO, CAR, "monaco", server.connection.info.dsn, may_replace=False)
    rows = server.run("""
        SELECT source, ST_X(ST_StartPoint(geom)), ST_Y(ST_StartPoint(geom))
        FROM monaco JOIN kp_strongComponents('monaco') ON node = source
        WHERE component = (SELECT mode() WITHIN GROUP (ORDER BY component)
                           FROM kp_strongComponents('monaco'))
        ORDER BY md5(id::text) LIMIT 202""")
    places = {vertex: position for vertex, *position in rows}
    pairs = [(a[0], b[0]) for a, b in zip(rows[::2], rows[1::2], strict=True) if a[0] != b[0]]
    peer = server.function("pgr_dijkstra", EDGES.replace("edges", "monaco"))
    _report_routes(server, "`kp_route` in Monaco", "monaco", places, pairs, peer, None, 4)


def _places(server: Server, vertices: Sequence[int]) -> dict[int, Any]:
    network = server.network
    assert network.coordinates is not None
    positions = network.coordinates[network.positions(vertices)].tolist()
    return dict(zip(vertices, positions, strict=True))


def _routes(server: Server, turns: int) -> None:
    pairs = server.network.pairs(21)
    places = _places(server, [vertex for pair in pairs for vertex in pair])
    peer = server.function("pgr_dijkstra")
    _report_routes(server, "`kp_route`", "lines", places, pairs, peer, None, 400)

    _alternatives(server, places, pairs)

    def trsp(start: int, end: int) -> Rows:
        return server.function("pgr_trsp")(TURNS, start, end)

    work = f"`kp_route` with {turns:,} restrictions, beside `pgr_trsp`"
    _report_routes(server, work, "lines", places, pairs[:11], trsp, TURNS, 100)


def _alternatives(server: Server, places: dict[int, Any], pairs: Sequence[tuple[int, int]]) -> None:
    def routes(start: int, end: int) -> Rows:
        sql = "SELECT * FROM kp_route('lines', ST_Point(%s, %s, 4326), ST_Point(%s, %s, 4326), 3)"
        return server.run(sql, *(value + BESIDE for value in (*places[start], *places[end])))

    times = in_turn(pairs, routes, server.function("kp_alternatives", "lines"), None)
    report_multiple("`kp_route` with `k => 3`, beside `kp_alternatives`", times, 1.3)


def _report_routes(
    server: Server,
    work: str,
    table: str,
    places: dict[int, Any],
    pairs: Sequence[tuple[int, int]],
    peer: Callable[[int, int], Rows],
    turns: str | None,
    at_least: float,
) -> None:
    def route(start: int, end: int, offset: float = BESIDE) -> Rows:
        sql = """SELECT * FROM kp_route(%s, ST_Point(%s, %s, 4326), ST_Point(%s, %s, 4326),
                                        restrictions_sql => %s)"""
        ends = [value + offset for value in (*places[start], *places[end])]
        return server.run(sql, table, *ends, turns)

    def checked_peer(start: int, end: int) -> Rows:
        answers[start, end] = rows = peer(start, end)
        return list(rows)

    answers: dict[tuple[int, int], Rows] = {}
    report_speedup(work, in_rows(pairs, route, checked_peer, None), at_least)
    for pair, rows in answers.items():
        ours, theirs = [row[1] for row in route(*pair, offset=0)], path_costs(rows)
        # Ours may turn round at a dead end, and pgr_trsp's is not always the cheapest.
        measure.agree(ours, [min(*ours, *theirs)] if turns and ours and theirs else theirs)


def _matrices(server: Server, turns: int) -> None:
    places = _places(server, server.network.sample(100)).values()
    points = [f"SRID=4326;POINT({x + BESIDE} {y + BESIDE})" for x, y in places]
    server.run(
        """CREATE TABLE points AS
           SELECT pid, edge_id, LEAST(GREATEST(fraction, 0.05), 0.95) AS fraction
           FROM kp_snap('lines', %s::text[]::geometry[])""",
        points,
    )
    vids = [-pid for pid in range(1, len(points) + 1)]
    peer_time, theirs = timed(server.function("pgr_withPointsCostMatrix"), "TABLE points", vids)
    # pgRouting mishandles a point at the end of an edge, so the check has them a little inside.
    inside = server.function("kp_withPointsCostMatrix", "lines")("points", vids, "b")
    measure.agree(last_column(inside), last_column(theirs))

    sql = "SELECT * FROM kp_matrix('lines', %s::text[]::geometry[], restrictions_sql => %s)"
    for work, rules, at_least in ("", None, 200), (f", with {turns:,} restrictions", TURNS, 10):
        calls = [timed(server.run, sql, points, rules) for _ in range(3 if rules else 7)]
        measure.agree([len(calls[0][1])], [len(points) ** 2])
        work = f"`kp_matrix`, {len(points)} points{work}, beside `pgr_withPointsCostMatrix`"
        report_speedup(work, [(seconds, peer_time) for seconds, _ in calls], at_least)


def _isochrones(server: Server) -> None:
    count = min(10_000, len(server.network.vertices) // 4)
    places, cases = _places(server, server.network.sample(5)), []
    for vertex in places:
        sql = "SELECT agg_cost FROM kp_drivingDistance('lines', %s, 'Infinity') ORDER BY 1"
        cases.append((vertex, server.run(f"{sql} OFFSET {count} LIMIT 1", vertex)[0][0]))

    def isochrone(vertex: int, cost: float) -> Rows:
        sql = "SELECT area FROM kp_isochrone('lines', ST_Point(%s, %s, 4326), ARRAY[%s])"
        return server.run(sql, *(value + BESIDE for value in places[vertex]), cost)

    def hull(vertex: int, cost: float) -> Rows:
        sql = """SELECT ST_ConcaveHull(ST_Collect(geom), 0.8)
                 FROM pgr_drivingDistance(%s, %s, %s) JOIN lines ON id = edge"""
        return server.run(sql, EDGES, vertex, cost)

    work = f"`kp_isochrone` over {count:,} vertices, beside `pgr_drivingDistance` and a hull"
    report_speedup(work, in_rows(cases, isochrone, hull, None), 1)
