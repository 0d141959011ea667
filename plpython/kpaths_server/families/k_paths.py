"""The functions that give several paths between two vertices."""

from collections.abc import Iterator
from itertools import islice

from kpaths.kernels.graph.route import Route
from kpaths.kernels.k_paths.alternatives import Alternatives, check_options
from kpaths.kernels.k_paths.ranking import Ranking
from kpaths.kernels.k_paths.sidetracks import Sidetracks
from kpaths.kernels.k_paths.simple_paths import SimplePaths
from kpaths.kernels.k_paths.walks import Walks
from kpaths.kernels.search.target_tree import SearchTree
from kpaths.router import Pairs
from kpaths_server.call import Call, vertex_ids
from kpaths_server.errors import require_non_negative
from kpaths_server.result import shapes


def ksp(call: Call, k: int, heap_paths: bool, loops: bool) -> None:
    def routes(ranking: Ranking) -> Iterator[Route]:
        yield from islice(_remaining(ranking), k)
        if heap_paths and isinstance(ranking, SimplePaths):
            ranking.stop_repairing()
            yield from islice(_remaining(ranking), k)

    numbered = 0
    for ranking in _rankings(call, k, loops):
        numbered = shapes.add_ranked_paths(call.table, routes(ranking), numbered)


def ksp_cost(call: Call, k: int, loops: bool) -> None:
    for ranking in _rankings(call, k, loops):
        shapes.add_ranked_costs(call.table, ranking, k)


def sidetracks(call: Call) -> None:
    for target in call.vertices(vertex_ids("end_vid", None, call.ends.end_vid)):
        graph = call.router.graph
        for tail, arc, delta in Sidetracks(SearchTree(graph, target, call.budget)):
            head, cost, _, edge = graph.describe(arc)
            call.table.add_row((edge, graph.vertex_ids[tail], graph.vertex_ids[head], cost, delta))


def alternatives(call: Call, k: int, max_stretch: float, max_overlap: float) -> None:
    check_options(k, max_stretch, max_overlap)
    for source, target in each_pair(call, call.pairs(), round_trips=False):
        search = Alternatives(call.router.graph, call.budget)
        shapes.add_ranked_paths(
            call.table, search.between(source, target, k, max_stretch, max_overlap), 0
        )


def each_pair(call: Call, pairs: Pairs, round_trips: bool) -> Iterator[tuple[int, int]]:
    for source, targets in pairs.items():
        for target in targets:
            call.budget.release()
            call.budget.tick(1024)
            if round_trips or source != target:
                yield source, target


def _rankings(call: Call, k: int, loops: bool) -> Iterator[Ranking]:
    require_non_negative("k", k)
    tree, tree_target = None, None
    for source, target in each_pair(call, call.pairs(), round_trips=loops):
        if tree is None or tree_target != target:
            tree, tree_target = call.router.tree_to(target, call.budget), target
        ranking = Walks(tree, source) if loops else SimplePaths(tree, source)
        if source == target:
            # Past the empty walk, which is no round trip.
            ranking.advance()
        yield ranking


def _remaining(ranking: Ranking) -> Iterator[Route]:
    while ranking.advance():
        yield ranking.route(ranking.current)
