"""Run the parts that are named, or all but the long ones."""

import argparse
import os
import platform
import signal
from pathlib import Path

from bench import from_query, indexed, library, load, network, scale
from bench.server import Server
from kpaths.cli.cluster import Cluster
from kpaths.cli.postgres import find_postgres

ON_A_SERVER = {
    "query": from_query.run,
    "index": indexed.run_plain,
    "hierarchy": indexed.run_hierarchy,
    "load": load.run,
    "scale": scale.run,
}
USUAL = ["query", "index", "hierarchy", "library"]

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m bench", description=__doc__)
    parser.add_argument("--edges", type=Path, help="CSV of id,source,target,cost[,reverse_cost]")
    parser.add_argument("parts", nargs="*", help=", ".join([*ON_A_SERVER, "library"]))
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - {*ON_A_SERVER, "library"}:
        parser.error(f"there is no part {unknown.pop()}")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    edges = network.load(arguments.edges)
    print(f"{edges.name}: {len(edges):,} rows, {len(edges.vertices):,} vertices")
    print(f"{os.cpu_count()} cores of {platform.machine()}, Python {platform.python_version()}")
    for part in arguments.parts or USUAL:
        if part == "library":
            library.run(edges)
            continue
        with Cluster(find_postgres()) as cluster:
            server = Server(cluster, edges)
            versions = "SELECT current_setting('server_version'), pgr_version()"
            print("\nPostgreSQL {}, pgRouting {}".format(*server.run(versions)[0]))
            ON_A_SERVER[part](server)
