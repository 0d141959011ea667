"""Ready-to-search graphs in files that all connections map, and so hold in memory once.

They lie among the server's temporary files, which it removes when it starts and leaves out of
backups. A file is written once, under a name that no other content ever has.
"""

import fcntl
import mmap
import os
import struct
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from functools import cache

from kpaths.buffers import Buffer
from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.checksum import checksum
from kpaths.kernels.graph.graph import load_graph
from kpaths.kernels.hierarchy.metric import load_metric
from kpaths.network.routing_graph import RoutingGraph
from kpaths.version import VERSION
from kpaths_server.index.store import DamagedError, Stored
from kpaths_server.spi import poll, statement

# Relative to the data directory. kpaths_internal.remove_files knows it too.
ROOT = "base/pgsql_tmp/pgsql_tmp_kpaths"
# Before each array: its length in bytes, and its checksum chained to all before it.
SECTION = struct.Struct("=QQ")
# The checksum touches every page, so they may as well be mapped all at once.
MAP_FLAGS = mmap.MAP_SHARED | getattr(mmap, "MAP_POPULATE", 0)


class GraphFile:
    def __init__(self, stored: Stored, directed: bool) -> None:
        kind = "directed" if directed else "undirected"
        self.name = f"{stored.edges}-{stored.generation}-{stored.parts}-{VERSION}-{kind}"
        self.path = f"{_directory()}/{self.name}"
        self.has_metric = stored.topology is not None
        self._mapped: tuple[int, int, int] | None = None

    def map(self) -> RoutingGraph:
        """Raises FileNotFoundError or DamagedError."""
        # It stays open for `private_copy`, as a refresh may remove it.
        self._file = open(self.path, "rb", buffering=0)  # noqa: SIM115
        self._mapped = _identity(os.fstat(self._file.fileno()))
        if not self._mapped[1]:
            raise DamagedError("it is empty")
        memory = memoryview(mmap.mmap(self._file.fileno(), 0, MAP_FLAGS, mmap.PROT_READ))
        self._spans = self._verified_spans(memory)
        return _load((memory[span] for span in self._spans), self.has_metric)

    def private_copy(self) -> RoutingGraph:
        """A writable view of the mapped file, which takes memory only where it is written."""
        try:
            memory = memoryview(mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_COPY))
        except OSError as error:
            raise MemoryError from error
        return _load((memory[span] for span in self._spans), self.has_metric)

    def was_overwritten(self) -> bool:
        """Whether something has written into the mapped file. Removing it does no harm."""
        try:
            now = _identity(os.stat(self.path))
        except OSError:
            return False
        return now != self._mapped

    def remove(self) -> None:
        _remove(self.path)

    def write(self, routing_graph: RoutingGraph) -> None:
        draft = f"{self.path}.{os.getpid()}"
        total = checksum(self.name.encode())
        try:
            with open(draft, "wb") as file:
                for array in arrays_of(routing_graph):
                    total = checksum(array, total)
                    file.write(SECTION.pack(len(array), total))
                    for start in range(0, len(array), 1 << 24):
                        file.write(memoryview(array)[start : start + (1 << 24)])
                        poll()
                    file.write(bytes(-len(array) % 8))
                file.write(SECTION.pack(0, checksum(b"end", total)))
            os.replace(draft, self.path)
        finally:
            _remove(draft)

    @contextmanager
    def writers_turn(self) -> Iterator[None]:
        """Let one connection write the file while the others wait, ready to be cancelled."""
        os.makedirs(_directory(), mode=0o700, exist_ok=True)
        with open(f"{self.path}.lock", "wb") as lock:
            while True:
                try:
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                except BlockingIOError:
                    time.sleep(0.01)
                    poll()
            try:
                yield
            finally:
                _remove(lock.name)

    def _verified_spans(self, memory: memoryview) -> list[slice]:
        spans: list[slice] = []
        total, start = checksum(self.name.encode()), 0
        while start + SECTION.size <= len(memory):
            length, expected = SECTION.unpack_from(memory, start)
            start += SECTION.size
            if start == len(memory) and expected == checksum(b"end", total):
                return spans
            spans.append(slice(start, start + length))
            total = checksum(memory[spans[-1]], total)
            if total != expected:
                break
            start += length + -length % 8
            poll()
        raise DamagedError("its checksum is wrong")


def arrays_of(routing_graph: RoutingGraph) -> Iterator[bytes]:
    yield from routing_graph.graph.dump(Budget(poll))
    if routing_graph.metric:
        yield from routing_graph.metric.dump(Budget(poll))


def copy_of(routing_graph: RoutingGraph) -> RoutingGraph:
    """A writable copy, where there is no file to map."""
    return _load(map(bytearray, arrays_of(routing_graph)), routing_graph.metric is not None)


def _load(arrays: Iterator[Buffer], has_metric: bool) -> RoutingGraph:
    graph = load_graph(arrays)
    return RoutingGraph(graph, load_metric(graph, arrays) if has_metric else None)


def remove_files(is_spare: Callable[[int, int], bool]) -> None:
    """Remove this database's files whose relation and generation are spare."""
    for name in _listing(_directory()):
        with suppress(ValueError):
            if is_spare(*map(int, name.split("-")[:2])):
                _remove(f"{_directory()}/{name}")


def remove_files_of_other_databases(databases: Collection[int]) -> None:
    for database in set(_listing(ROOT)) - set(map(str, databases)):
        for name in _listing(f"{ROOT}/{database}"):
            _remove(f"{ROOT}/{database}/{name}")
        with suppress(OSError):
            os.rmdir(f"{ROOT}/{database}")


@cache
def _directory() -> str:
    (row,) = statement("""SELECT oid FROM pg_catalog.pg_database
                          WHERE datname OPERATOR(pg_catalog.=) pg_catalog.current_database()""")()
    return f"{ROOT}/{row['oid']}"


def _identity(status: os.stat_result) -> tuple[int, int, int]:
    return status.st_ino, status.st_size, status.st_mtime_ns


def _listing(directory: str) -> list[str]:
    try:
        return os.listdir(directory)
    except OSError:
        return []


def _remove(path: str) -> None:
    with suppress(OSError):
        os.unlink(path)
