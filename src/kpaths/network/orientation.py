"""Whether an edge's line is drawn from its target to its source, as the lines next to it show."""

from collections.abc import Mapping, Sequence
from math import isnan

from kpaths.kernels.budget import Budget
from kpaths.kernels.geometry.line import Line
from kpaths.kernels.graph.graph import Graph

# At a vertex with very many edges, a few tell as much as all.
ENOUGH = 8


def neighbours(graph: Graph, row: int, is_thorough: bool, budget: Budget) -> list[int]:
    """The open edges that leave either end of this row. If thorough, those that enter too."""
    budget.tick(512)
    arcs: list[int] = []
    for vertex in graph.edges.describe(row)[:2]:
        arcs += graph.out_arcs(vertex)[:ENOUGH]
        if is_thorough:
            arcs += graph.in_arcs(vertex, budget)[:ENOUGH]
    described = map(graph.describe, arcs)
    return [other for _, weight, other, _ in described if other != row and not isnan(weight)]


def is_backwards(
    graph: Graph,
    lines: Mapping[int, Line | None],
    row: int,
    others: Sequence[int],
    is_last_chance: bool,
) -> bool | None:
    """A neighbour's line touches this one at their shared vertex, which shows which end is which.

    None if none of the `others` whose lines are loaded shows that.
    """
    source, target, _, _ = graph.edges.describe(row)
    line, verdict = lines[row], None
    if source == target or not line:
        return False
    distance, start, end = line.space.distance, line.start, line.end
    span = distance(start, end)
    for other in others:
        if not (beside := lines.get(other)):
            continue
        ends = graph.edges.describe(other)[:2]
        is_twin = source in ends and target in ends
        # An edge between the same two vertices touches both ends, so it cannot tell them apart. As
        # a last resort, the later of the two rows is made to agree with the earlier.
        if is_twin and not (is_last_chance and other < row):
            continue
        tips = [beside.start] if is_twin else [beside.start, beside.end]
        shared = ends[0] if is_twin or ends[0] in (source, target) else ends[1]
        from_start = min([distance(start, tip) for tip in tips])
        from_end = min([distance(end, tip) for tip in tips])
        if max(4 * min(from_start, from_end), span / 1000) < max(from_start, from_end):
            verdict = (from_start < from_end) != (shared == source)
            if not is_twin:
                break
    return verdict
