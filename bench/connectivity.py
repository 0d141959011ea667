"""Components and topology, each from a query."""

from collections.abc import Callable, Sequence

from bench.harness import measure
from bench.harness.measure import in_turn, report_multiple, report_speedup, timed
from bench.harness.server import Rows, Server, last_column

THRICE = [(), (), ()]
#: The rows for pgr_bridges and pgr_createTopology, which take many minutes on a city.
FEW = 10_000


def run(server: Server) -> None:
    measure.heading("Components and topology, beside pgRouting")
    for name in "connectedComponents", "strongComponents", "articulationPoints":
        ours, peer = server.function(f"kp_{name}"), server.function(f"pgr_{name}")
        report_speedup(f"`kp_{name}`", in_turn(THRICE, ours, peer, _values), 2)
    # pgr_bridges overlooks a row whose two costs differ.
    few = f"SELECT id, source, target, cost FROM edges ORDER BY id LIMIT {FEW}"
    ours, peer = server.function("kp_bridges", few), server.function("pgr_bridges", few)
    report_speedup(f"`kp_bridges`, up to {FEW:,} rows", in_turn([()], ours, peer, _values), 2)
    if server.network.coordinates is not None:
        _join_ends(server)
        _vertices(server)
        _close_edges(server)


def _values(rows: Rows) -> Sequence[float]:
    return [value for row in rows for value in row]


def _store(server: Server, call: str) -> float:
    """The seconds that it takes to make the table `result` of a call's rows."""
    server.run("DROP TABLE IF EXISTS result")
    return timed(server.run, f"CREATE TABLE result AS SELECT * FROM {call}")[0]


def _join_ends(server: Server) -> None:
    if not server.run("SELECT oid FROM pg_proc WHERE proname = 'pgr_createtopology'"):
        return
    server.run(f"""
        CREATE TABLE plain AS SELECT id, geom, NULL::integer AS source, NULL::integer AS target
        FROM lines ORDER BY id LIMIT {FEW}; ANALYZE plain""")
    ours = _store(server, "kp_topology('plain', 0.01, 'ends')")
    peer, _ = timed(server.run, "SELECT pgr_createTopology('plain', 1e-7, 'geom')")
    ((lines, *vertices),) = server.run("""
        SELECT count(*), (SELECT max(greatest(source, target)) FROM result),
               (SELECT count(*) FROM plain_vertices_pgr) FROM plain""")
    measure.agree(vertices[:1], vertices[1:])
    work = f"`kp_topology`, the ends of {lines:,} lines, beside `pgr_createTopology`"
    report_speedup(work, [(ours, peer)], 10)


def _vertices(server: Server) -> None:
    lines = "'SELECT id, geom FROM lines'"
    peer = _store(server, f"pgr_extractVertices({lines})")
    ours = _store(server, f"kp_topology({lines})")
    report_multiple("`kp_topology`, all lines, beside `pgr_extractVertices`", [(ours, peer)], 5)
    report_speedup(
        "`kp_extractVertices`", [(_store(server, f"kp_extractVertices({lines})"), peer)], 1
    )


def _close_edges(server: Server) -> None:
    def search(prefix: str) -> Callable[..., Rows]:
        sql = f"""
            SELECT distance FROM {prefix}_findCloseEdges('SELECT id, geom FROM lines', ARRAY(
                SELECT ST_Point(lon + 1e-4, lat + 2e-4, 4326) FROM vertices WHERE id = ANY (%s)
            ), 0.001)"""
        return lambda ids: server.run(sql, ids)

    cases = [(server.network.sample(100, seed),) for seed in range(9)]
    times = in_turn(cases, search("kp"), search("pgr"), last_column)
    report_speedup("`kp_findCloseEdges`, 100 points", times, 1)
