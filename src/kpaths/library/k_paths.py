"""Several paths between two vertices."""

from collections.abc import Hashable, Iterator
from threading import RLock

from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.path import Path as KernelPath
from kpaths.kernels.k_paths.alternatives import (
    MAX_OVERLAP,
    MAX_STRETCH,
    Alternatives,
    check_options,
)
from kpaths.kernels.k_paths.ranking import Ranking
from kpaths.kernels.k_paths.sidetracks import Sidetracks
from kpaths.kernels.k_paths.simple_paths import SimplePaths
from kpaths.kernels.k_paths.walks import Walks
from kpaths.kernels.search.target_tree import SearchTree
from kpaths.library.graph import Graph, check_graph
from kpaths.library.path import Expansion, Path, PlainPaths, Sidetrack
from kpaths.routing.shortest import tree_to


def shortest_walks(graph: Graph, source: Hashable, target: Hashable) -> Iterator[Path]:
    """Every walk, cheapest first, by Eppstein's algorithm. With a cycle on the way it never ends.

    >>> from itertools import islice
    >>> graph = Graph.from_arcs([("a", "b"), ("b", "a")])
    >>> [str(walk) for walk in islice(shortest_walks(graph, "a", "b"), 2)]
    ['a-b (1)', 'a-b-a-b (3)']
    """
    check_graph(graph)
    return _ranked(Walks, graph, graph.index(source), graph.index(target))


def shortest_simple_paths(graph: Graph, source: Hashable, target: Hashable) -> Iterator[Path]:
    """Every path in which no vertex repeats, cheapest first.

    >>> graph = Graph.from_arcs([("a", "b"), ("b", "a"), ("a", "b", 5)])
    >>> [str(path) for path in shortest_simple_paths(graph, "a", "b")]
    ['a-b (1)', 'a-b (5)']
    """
    check_graph(graph)
    return _ranked(SimplePaths, graph, graph.index(source), graph.index(target))


def sidetracks(graph: Graph, target: Hashable) -> list[Sidetrack]:
    """The arcs outside the shortest-path tree to the target whose head reaches it, by delta."""
    check_graph(graph)
    tree = SearchTree(graph._routing.graph, graph.index(target), Budget())
    return [_sidetrack(graph, *sidetrack) for sidetrack in Sidetracks(tree)]


def alternatives(
    graph: Graph,
    source: Hashable,
    target: Hashable,
    k: int = 3,
    *,
    max_stretch: float = MAX_STRETCH,
    max_overlap: float = MAX_OVERLAP,
) -> list[Path]:
    """Up to k loopless routes that a driver would call different, the shortest first.

    None costs more than `max_stretch` times the shortest. Any two share edges that cost at most
    `max_overlap` times the cheaper of them.
    """
    check_graph(graph)
    check_options(k, max_stretch, max_overlap)
    found = Alternatives(graph._routing.graph, Budget()).between(
        graph.index(source), graph.index(target), min(k, 2**31), max_stretch, max_overlap
    )
    detours = _Detours(graph)
    return [
        Path(path.cost(), path.cost() - found[0].cost() if rank else 0.0, detours, path)
        for rank, path in enumerate(found)
    ]


def _ranked(
    kind: type[Walks | SimplePaths], graph: Graph, source: int, target: int
) -> Iterator[Path]:
    ranking = kind(tree_to(graph._routing, target, Budget()), source)
    ranked = _Ranked(graph, ranking)
    while True:
        with ranked.lock:
            if not ranking.advance():
                return
        yield Path(ranking.cost, ranking.extra_cost, ranked, ranking.current)


def _sidetrack(graph: Graph, tail: int, arc: int, delta: float) -> Sidetrack:
    head, weight, _, edge = graph._routing.graph.describe(arc)
    labels = graph.vertices
    return Sidetrack(edge, labels[tail], labels[head], weight, delta)


class _Ranked:
    """The source of a ranking's paths. One thread may write a path out while another advances."""

    def __init__(self, graph: Graph, ranking: Ranking) -> None:
        self.graph = graph
        self.ranking = ranking
        self.lock = RLock()

    def expand(self, path: int) -> Expansion:
        with self.lock:
            return PlainPaths(self.graph).expand(self.ranking.path(path))

    def sidetracks(self, path: int) -> list[Sidetrack]:
        with self.lock:
            found = self.ranking.tree.sidetracks_of(self.ranking.path(path))
        return [_sidetrack(self.graph, *sidetrack) for sidetrack in found]


class _Detours(PlainPaths):
    """The source of paths that were found without a tree to their target."""

    def sidetracks(self, path: KernelPath | Expansion) -> list[Sidetrack]:
        assert isinstance(path, KernelPath)
        tree = SearchTree(path.graph, path.target, Budget())
        return [_sidetrack(self.graph, *sidetrack) for sidetrack in tree.sidetracks_of(path)]
