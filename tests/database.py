"""A thin way to talk to a test database."""

import os
import time
from collections import defaultdict
from contextlib import contextmanager

import psycopg
import pytest

EDGES = "SELECT id, source, target, cost, reverse_cost FROM edges"


def require(is_there, what):
    if not is_there:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def wait_until(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


class Database:
    """One connection, in autocommit mode. Calling it runs SQL and gives the rows."""

    def __init__(self, **parameters):
        self.parameters = parameters
        self.connection = psycopg.connect(**parameters, autocommit=True, prepare_threshold=None)
        self.pid = self.connection.info.backend_pid
        self.notices = notices = []
        self.connection.add_notice_handler(lambda notice: notices.append(notice.message_primary))
        self.others = []

    def __call__(self, sql, *values):
        cursor = self.connection.execute(sql, values or None)
        while cursor.nextset():
            pass
        return cursor.fetchall() if cursor.description is not None else None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for other in self.others:
            other.__exit__()
        self.connection.close()

    def another(self, **parameters):
        self.others.append(Database(**self.parameters | parameters))
        return self.others[-1]

    def value(self, sql, *values):
        ((value,),) = self(sql, *values)
        return value

    def call(self, function, *arguments, **options):
        marks = ["%s"] * len(arguments) + [f"{name} => %s" for name in options]
        return self(f"SELECT * FROM {function}({', '.join(marks)})", *arguments, *options.values())

    def load(self, rows, table="edges"):
        self(f"""CREATE TABLE IF NOT EXISTS {table} (
                     id bigint, source bigint, target bigint, cost float8, reverse_cost float8);
                 DELETE FROM {table}""")
        with self.connection.cursor().copy(f"COPY {table} FROM stdin") as copy:
            for row in rows:
                copy.write_row((*row, -1)[:5])

    def extension(self, name):
        require(self("SELECT FROM pg_available_extensions WHERE name = %s", name), name)
        self(f"CREATE EXTENSION IF NOT EXISTS {name} CASCADE")

    def is_waiting(self, other):
        return self.value("SELECT cardinality(pg_blocking_pids(%s)) > 0", other.pid)

    @contextmanager
    def fails(self, sqlstate, *words):
        """The error has this SQLSTATE, and these words in its message or hint."""
        with pytest.raises(psycopg.Error) as caught:
            yield caught
        diag = caught.value.diag
        assert caught.value.sqlstate == sqlstate, caught.value
        for word in words:
            assert word in f"{diag.message_primary} {diag.message_hint}"


def paths_in(rows):
    """Check the shape of PATH or KPATH rows, and give (cost, vertices, edges) for each path."""
    assert [row[0] for row in rows] == list(range(1, len(rows) + 1))
    groups = defaultdict(list)
    for row in rows:
        groups[row[1] if len(row) == 9 else row[2:4]].append(row[-7:])
    paths = []
    for steps in groups.values():
        path_seq, starts, ends, nodes, edges, costs, agg_costs = zip(*steps, strict=True)
        assert path_seq == tuple(range(1, len(steps) + 1))
        assert (set(starts), set(ends)) == ({nodes[0]}, {nodes[-1]})
        assert (agg_costs[0], edges[-1], costs[-1]) == (0, -1, 0)
        assert agg_costs[1:] == tuple(a + c for a, c in zip(agg_costs[:-1], costs, strict=False))
        paths.append((agg_costs[-1], nodes, edges[:-1]))
    return paths
