"""What a connection keeps of an index between calls."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from kpaths.kernels.budget import Budget
from kpaths.network.patch import Costs, Patch
from kpaths.network.routing_graph import RoutingGraph
from kpaths_server import spi
from kpaths_server.index import files, store
from kpaths_server.index.expand import expand
from kpaths_server.index.files import GraphFile
from kpaths_server.index.store import DamagedError, Stored

MOST_GRAPHS_PER_CONNECTION = 16


class Held:
    """A stored graph, and what is known about one version of its relation."""

    def __init__(self, name: str, stored: Stored, directed: bool) -> None:
        self.name = name
        self.stored = stored
        self.directed = directed
        self.version: str | None = None
        #: That version's changed rows or, if the stored graph cannot take them, why not.
        self.pending: Mapping[int, Costs] | str = {}
        #: That version's graph, where it had to be read.
        self.read: RoutingGraph | None = None
        self._is_opened = False
        self._shared: RoutingGraph | None = None
        self._file: GraphFile | None = None
        self._patch: Patch | None = None

    def shared(self, build: Callable[[], RoutingGraph] | None = None) -> RoutingGraph | None:
        """The stored graph, which is never changed. None if it is damaged."""
        if not self._is_opened:
            stored = self.stored
            try:
                if stored.format != store.FORMAT:
                    raise DamagedError(f"its format {stored.format} is unknown to this release")
                if build is None:
                    files.remove_files(lambda of, at: of == stored.edges and at < stored.generation)
                self._open(build or (lambda: expand(stored, self.directed)))
            except DamagedError as error:
                message = f"ignoring the stored graph of {self.name}: {error}"
                spi.warning(message, hint="kp_refresh_index builds it again.")
            self._is_opened = True
        return self._shared

    @contextmanager
    def lend(self, rows: Mapping[int, Costs], budget: Budget) -> Iterator[RoutingGraph]:
        """The stored graph with other costs in these rows, for one call."""
        assert self._shared
        if not rows:
            yield self._shared
            return
        # Taken away meanwhile, so that neither a nested call nor a cancel can spoil it.
        patch, self._patch = self._patch, None
        if patch is None:
            copy = self._file.private_copy() if self._file else files.copy_of(self._shared)
            patch = Patch(copy, self.directed)
        patch.apply(rows, budget)
        try:
            yield patch.routing_graph
        finally:
            self._patch = patch

    def is_intact(self) -> bool:
        return not (self._file and self._file.was_overwritten())

    def _open(self, build: Callable[[], RoutingGraph]) -> None:
        """Map the file, and build it first unless another connection has just done so."""
        file, routing_graph = GraphFile(self.stored, self.directed), None
        try:
            if not self._map(file):
                with file.writers_turn():
                    if not self._map(file):
                        routing_graph = build()
                        file.write(routing_graph)
                        self._shared, self._file = file.map(), file
        except OSError as error:
            # Otherwise it was just removed, in favour of a newer graph.
            if not isinstance(error, FileNotFoundError):
                spi.warning(f"this connection keeps its own copy of {self.name}: {error}")
            self._shared = routing_graph or build()

    def _map(self, file: GraphFile) -> bool:
        try:
            self._shared, self._file = file.map(), file
        except DamagedError as error:
            spi.warning(f"ignoring a cached graph of {self.name}: {error}")
            file.remove()
        except OSError:
            pass
        return self._file is not None


# By relation and directedness, the least recently used first.
_held: dict[tuple[int, bool], Held] = {}


def hold(name: str, stored: Stored, directed: bool) -> Held:
    held = _held.pop((stored.edges, directed), None)
    if held is None or held.stored != stored or not held.is_intact():
        held = Held(name, stored, directed)
    _held[stored.edges, directed] = held
    if len(_held) > MOST_GRAPHS_PER_CONNECTION:
        del _held[next(iter(_held))]
    return held


def forget(edges: int) -> None:
    for directed in True, False:
        _held.pop((edges, directed), None)
