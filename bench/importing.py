"""`kpaths import` beside osm2pgrouting, on one map and on ten copies of it side by side."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import osmium

from bench.harness import measure
from bench.harness.network import DATA
from bench.harness.server import Server

MAPS = {
    "Monaco": DATA / "monaco/map.osm.pbf",
    "central Helsinki": Path(__file__).parents[1] / "examples/helsinki.osm.pbf",
}
FOR_CARS = "/usr/share/osm2pgrouting/mapconfig_for_cars.xml"
#: Between the ids of one copy and those of the next.
SHIFT = 2 * 10**10


class Run(NamedTuple):
    seconds: float
    peak_memory: int


def run(server: Server) -> None:
    name, source = next((name, path) for name, path in MAPS.items() if path.exists())
    measure.heading(f"Importing {name}", peer="osm2pgrouting")
    with TemporaryDirectory() as scratch:
        small = _compare(server, source, Path(scratch), copies=1, repeats=3)
        large = _compare(server, source, Path(scratch), copies=10, repeats=1)
    growth = large.seconds / small.seconds
    cells = measure.duration(large.seconds), "", f"{growth:.2g}x the time"
    measure.report("10 maps from PBF, beside one", *cells, "at most 11x", growth <= 11)
    measure.note(
        "Each time is the whole command's, for cars, into tables that do not exist yet. That of "
        "kpaths includes building its index. osm2pgrouting reads only XML. Memory is the command's "
        "peak, without the server's."
    )


def _compare(server: Server, source: Path, scratch: Path, copies: int, repeats: int) -> Run:
    """Returns our run on the PBF file."""
    pbf, xml = scratch / f"{copies}.osm.pbf", scratch / f"{copies}.osm"
    _write_copies(source, pbf, copies)
    with osmium.SimpleWriter(xml) as writer:
        osmium.apply(pbf, writer)
    rounds = [(_ours(server, pbf), _ours(server, xml), _peer(server, xml)) for _ in range(repeats)]
    size = "one map" if copies == 1 else f"{copies} maps"
    measure.report_speedup(f"{size}, from PBF", [(a.seconds, c.seconds) for a, _, c in rounds], 1)
    measure.report_speedup(f"{size}, from XML", [(b.seconds, c.seconds) for _, b, c in rounds], 1)
    ours, _, peer = sorted(rounds)[repeats // 2]
    sizes = measure.megabytes(ours.peak_memory), measure.megabytes(peer.peak_memory)
    measure.report(f"{size}, memory", *sizes, f"{ours.peak_memory / peer.peak_memory:.0%}")
    return ours


def _ours(server: Server, path: Path) -> Run:
    return _run(server, sys.executable, "-m", "kpaths", "import", path, "--table", "map.roads")


def _peer(server: Server, path: Path) -> Run:
    login = "--host", server.cluster.socket, "--username", "postgres", "--dbname", server.name
    options = "--file", path, "--conf", FOR_CARS, "--schema", "map"
    result = _run(server, "osm2pgrouting", *options, *login)
    # It exits with 0 after some failures.
    if not server.run("SELECT gid FROM map.ways LIMIT 1"):
        raise SystemExit("osm2pgrouting loaded no ways")
    return result


def _run(server: Server, *command: str | Path) -> Run:
    server.run("DROP SCHEMA IF EXISTS map CASCADE; CREATE SCHEMA map")
    start, peak = time.perf_counter(), 0
    with subprocess.Popen(command, env=server.environment(), stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            # A process that has just ended has no such figure.
            with suppress(StopIteration):
                peak = measure.memory(process.pid, "VmHWM")
            time.sleep(0.01)
    if process.returncode:
        raise SystemExit(f"{command[0]} failed")
    return Run(time.perf_counter() - start, peak)


def _write_copies(source: Path, path: Path, copies: int) -> None:
    with osmium.SimpleWriter(path) as writer:
        for kind in osmium.osm.NODE, osmium.osm.WAY, osmium.osm.RELATION:
            for copy in range(copies):
                for each in osmium.FileProcessor(source, kind):
                    writer.add(_shifted(each, copy))


def _shifted(each: Any, copy: int) -> Any:
    """The object as it is in a copy of the map, each of which lies a degree further east."""
    shift = copy * SHIFT
    if each.is_node():
        return each.replace(id=each.id + shift, location=(each.lon + copy, each.lat))
    if each.is_way():
        return each.replace(id=each.id + shift, nodes=[node.ref + shift for node in each.nodes])
    members = [(member.type, member.ref + shift, member.role) for member in each.members]
    return each.replace(id=each.id + shift, members=members)
