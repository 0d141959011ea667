"""The functions that give several paths between two vertices."""

from kpaths.routing.options import AlternativeOptions
from kpaths.services import k_paths as service
from kpaths_server.call import Call
from kpaths_server.errors import require_non_negative
from kpaths_server.result import shapes


def ksp(call: Call, k: int, heap_paths: bool, loops: bool) -> None:
    require_non_negative("k", k)
    if pairs := call.pairs():
        numbered = 0
        for paths in service.k_paths(call.network(), pairs, k, loops, heap_paths):
            numbered = shapes.add_ranked_paths(call.table, paths, numbered)


def ksp_cost(call: Call, k: int, loops: bool) -> None:
    require_non_negative("k", k)
    if pairs := call.pairs():
        for ranking in service.rankings(call.network(), pairs, loops):
            shapes.add_ranked_costs(call.table, ranking, k)


def sidetracks(call: Call) -> None:
    if call.ends.end_vid is not None:
        for row in service.sidetracks(call.network(), call.ends.end_vid):
            call.table.add_row(row)


def alternatives(call: Call, k: int, max_stretch: float, max_overlap: float) -> None:
    options = AlternativeOptions(k, max_stretch, max_overlap).checked()
    if pairs := call.pairs():
        for paths in service.alternatives(call.network(), pairs, options):
            shapes.add_ranked_paths(call.table, paths, 0)
