"""How much of each edge an isochrone covers."""

from collections.abc import Sequence

from kpaths.kernels.geometry.line import Line
from kpaths.kernels.turns.reach import Reach
from kpaths.network.directed_edges import directions_of
from kpaths.network.network import Network

#: The intervals of one edge that are covered, as fractions in ascending order. An edge that is
#: entered from both ends may have two.
Coverage = Sequence[tuple[float, float]]
#: A wholly covered edge has this very object, so `is` tells.
WHOLE: Coverage = ((0.0, 1.0),)
ROUNDING = 1e-12


def coverage_within(network: Network, reach: Reach, limit: float) -> dict[int, Coverage]:
    """By row, what can be driven within the limit."""
    found: dict[int, Coverage] = {}

    def add(row: int, start: float, stop: float, share: float) -> None:
        """Cover the first `share` of the drive from one fraction to the other."""
        stop = start + (stop - start) * share
        if abs(stop - start) > ROUNDING:
            found[row] = _merged([*found.get(row, ()), (min(start, stop), max(start, stop))])

    columns = reach.rows, reach.starts, reach.stops, reach.start_costs, reach.stop_costs
    budget = network.budget
    for row, start, stop, start_cost, stop_cost in zip(*columns, strict=True):
        budget.tick(32)
        if start_cost > limit or found.get(row) is WHOLE:
            continue
        is_whole = abs(stop - start) == 1
        if stop_cost <= limit and is_whole:
            found[row] = WHOLE
        elif stop_cost <= limit:
            add(row, start, stop, 1.0)
        else:
            add(row, start, stop, (limit - start_cost) / (stop_cost - start_cost))
            # The graph has only the cheaper direction of a loop, as no route needs the other. But
            # the other direction covers some of the loop too.
            both = directions_of(network.graph, row, network.directed)
            if is_whole and len(both) == 2 and both[0].tail == both[0].head:
                add(row, stop, start, (limit - start_cost) / max(each.weight for each in both))
    return found


def uncovered(coverage: Coverage) -> Coverage:
    marks = [0.0, *(mark for interval in coverage for mark in interval), 1.0]
    return [gap for gap in zip(marks[::2], marks[1::2], strict=True) if gap[0] < gap[1]]


def cut(line: Line, coverage: Coverage) -> list[Line]:
    return [line] if coverage is WHOLE else [line.part(start, stop) for start, stop in coverage]


def _merged(intervals: Coverage) -> Coverage:
    merged: list[tuple[float, float]] = []
    for start, stop in sorted(intervals):
        if merged and start <= merged[-1][1] + ROUNDING:
            merged[-1] = merged[-1][0], max(merged[-1][1], stop)
        else:
            merged.append((start, stop))
    return WHOLE if merged == [*WHOLE] else merged
