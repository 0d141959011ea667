"""Run the parts that are named, or all but the long ones."""

import argparse
import signal
import time
import traceback
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

import bench
from bench.harness import measure, network, page
from bench.harness.server import Server, prepare
from kpaths.cli.cluster import Cluster
from kpaths.cli.postgres import find_postgres

PARTS = [m.name for m in iter_modules(bench.__path__) if not m.ispkg and m.name != "__main__"]
LONG = ("load", "scale")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m bench", description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--edges", type=Path, help="CSV of id,source,target,cost[,reverse_cost]")
    choice.add_argument("--small", action="store_true", help="try the parts on a small grid")
    choice.add_argument("--write", action="store_true", help=f"put the figures in {page.PATH.name}")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    if arguments.write and not network.NEW_YORK.exists():
        parser.error(f"the manual's figures are for {network.NEW_YORK}: set KPATHS_DATA")
    return arguments


def run_part(name: str, cluster: Cluster, edges: network.Network) -> bool:
    """Whether it ran to its end. It has a database of its own."""
    start = time.monotonic()
    measure.for_the_page.clear()
    try:
        with Server(cluster, edges) as server:
            import_module(f"bench.{name}").run(server)
    except (Exception, SystemExit):
        traceback.print_exc()
        # Ends whatever the part left running.
        cluster.stop(signal.SIGQUIT)
        cluster.start()
        return False
    print(f"\nThe part {name} took {time.monotonic() - start:.0f} s.", flush=True)
    return True


def main() -> None:
    arguments, failed = parse_arguments(), []
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    edges = network.grid(50) if arguments.small else network.load(arguments.edges)
    with Cluster(find_postgres()) as cluster:
        setting = f"Taken on {measure.machine()}, with {prepare(cluster, edges)}."
        print(f"{edges.name}: {len(edges):,} rows, {len(edges.vertices):,} vertices\n{setting}")
        for name in arguments.parts or [name for name in PARTS if name not in LONG]:
            if not run_part(name, cluster, edges):
                failed.append(name)
            elif arguments.write:
                page.write("setting", [setting])
                page.write(name, measure.for_the_page)
    if failed:
        raise SystemExit(f"\nThese parts failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
