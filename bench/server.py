"""The server that both sides run on: a private cluster with PostgreSQL's default settings."""

import re
import subprocess
from collections.abc import Callable, Sequence
from tempfile import NamedTemporaryFile
from typing import Any

import psycopg

from bench.network import COLUMNS, Network
from kpaths.cli.cluster import Cluster

Rows = list[tuple[Any, ...]]
EDGES = "SELECT id, source, target, cost, reverse_cost FROM edges"


class Server:
    def __init__(self, cluster: Cluster, network: Network) -> None:
        self.cluster = cluster
        self.network = network
        self.connection = self.connect()
        self.run("CREATE EXTENSION kpaths_postgis CASCADE; CREATE EXTENSION pgrouting")
        self.load("edges", network)

    def connect(self) -> psycopg.Connection:
        """With no prepared statements, so that each call is parsed and planned."""
        host = str(self.cluster.socket)
        return psycopg.connect(
            host=host, port=5432, user="postgres", autocommit=True, prepare_threshold=None
        )

    def run(self, sql: str, *values: Any) -> Rows:
        cursor = self.connection.execute(sql, values or None)
        return cursor.fetchall() if cursor.description else []

    def load(self, table: str, network: Network) -> None:
        self.run(f"""CREATE TABLE {table} (id bigint, source bigint, target bigint,
                                           cost float8, reverse_cost float8)""")
        with self.connection.cursor().copy(f"COPY {table} FROM stdin") as copy:
            for row in zip(*(network.columns[name].tolist() for name in COLUMNS), strict=True):
                copy.write_row(row)
        self.run(f"CREATE INDEX ON {table} (id)")
        self.run(f"VACUUM ANALYZE {table}")

    def function(self, name: str, edges: str = EDGES, *options: Any) -> Callable[..., Rows]:
        """A routing function on some edges. All of its rows are fetched into Python."""

        def call(*arguments: Any) -> Rows:
            values = edges, *arguments, *options
            return self.run(f"SELECT * FROM {name}({', '.join(['%s'] * len(values))})", *values)

        return call

    def run_pgbench(
        self, script: str, clients: int, seconds: int
    ) -> "subprocess.CompletedProcess[str]":
        with NamedTemporaryFile("w", buffering=1) as file:
            print(script, file=file)
            command = [str(self.cluster.system.bindir / "pgbench"), "-n", "-f", file.name]
            command += ["-c", str(clients), "-j", "2", "-T", str(seconds)]
            environment = self.cluster.environment()
            return subprocess.run(command, env=environment, capture_output=True, text=True)

    def throughput(self, script: str) -> float:
        """The transactions per second of four clients."""
        done = self.run_pgbench(script, 4, 2)
        if done.returncode:
            raise SystemExit(f"pgbench failed:\n{done.stderr}")
        return float(re.findall(r"tps = ([\d.]+)", done.stdout)[0])


def path_costs(rows: Rows) -> Sequence[float]:
    """pgRouting's versions differ in their first columns, but end in edge, cost and agg_cost."""
    return [row[-1] for row in rows if row[-3] == -1]


def last_column(rows: Rows) -> Sequence[float]:
    return sorted(row[-1] for row in rows)
