"""Where along a leg a driver has to be told something, and what."""

from collections.abc import Iterator, Mapping, Sequence
from math import isnan

from kpaths.kernels.geometry.line import Line
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.search.leg import EdgePart
from kpaths.network.bearings import angle_between, bearing_along
from kpaths.network.network import Network

# The widest turn, in degrees, that each word stands for.
TURNS = (20, "straight"), (55, "slight {}"), (125, "{}"), (170, "sharp {}"), (180, "u-turn")
# A street's direction at a junction is taken over this many metres, past the wiggles of its line.
LOOK_AHEAD = 10.0


def maneuvers(
    network: Network,
    parts: Sequence[EdgePart],
    lines: Sequence[Line],
    names: Mapping[int, str | None],
) -> Iterator[tuple[int, str]]:
    """Each maneuver after the departure, and the position of the part that it leads into.

    `lines` are the parts as they are driven, and `names` are by row.
    """
    graph, arriving = network.graph, None
    for position in range(1, len(parts)):
        network.budget.tick(512)
        before, after = parts[position - 1], parts[position]
        look_ahead = LOOK_AHEAD * lines[position].space.metre
        behind = bearing_along(lines[position - 1], 1.0, True, look_ahead)
        # A lift has no bearing, so the one before it holds.
        arriving = arriving if behind is None else behind + 180
        leaving = bearing_along(lines[position], 0.0, False, look_ahead)
        turn = 0.0 if arriving is None or leaving is None else angle_between(arriving, leaving)
        word = next(word for widest, word in TURNS if abs(turn) <= widest)
        if before.row == after.row and before.backward != after.backward:
            word = "u-turn"
        is_turn = word != "straight" and _has_choice(graph, before, after)
        turns_back = word == "u-turn" and _ends(graph, before)[0] == _ends(graph, after)[1]
        if is_turn or turns_back or names.get(before.row) != names.get(after.row):
            yield position, word.format("right" if turn > 0 else "left")


def _ends(graph: Graph, part: EdgePart) -> tuple[int, int]:
    source, target, _, _ = graph.edges.describe(part.row)
    return (target, source) if part.backward else (source, target)


def _has_choice(graph: Graph, before: EdgePart, after: EdgePart) -> bool:
    """Whether another edge leaves the junction. A row for a street's other direction is none."""
    (came_from, junction), (_, goes_to) = _ends(graph, before), _ends(graph, after)
    for head, weight, row, _ in map(graph.describe, graph.out_arcs(junction)):
        if isnan(weight) or row == after.row or head == came_from:
            continue
        _, target, _, reverse_cost = graph.edges.describe(row)
        # In an undirected graph, a one-way row towards the junction has an arc from it too.
        if not (head == goes_to and target == junction and reverse_cost < 0):
            return True
    return False
