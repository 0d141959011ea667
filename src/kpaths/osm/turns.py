"""Put turn restrictions in terms of edges: each becomes paths that may not be driven."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from kpaths.osm.edges import EdgeBuilder
from kpaths.osm.reading import Map, Restriction
from kpaths.osm.summary import Summary, Unusable

EdgePath = tuple[int, ...]


class Arc(NamedTuple):
    """An edge, in a direction in which it can be driven."""

    edge: int
    way: int
    tail: int
    head: int


def forbidden_paths(found: Map, builder: EdgeBuilder, summary: Summary) -> list[EdgePath]:
    turns, paths = _Turns(found, builder), set[EdgePath]()
    for _, restriction in sorted(found.restrictions.items()):
        try:
            paths.update(turns.forbidden_by(restriction))
            summary.restrictions.kept += 1
        except Unusable as reason:
            summary.restrictions.left_out[str(reason)] += 1
    return sorted(paths)


class _Turns:
    def __init__(self, found: Map, builder: EdgeBuilder) -> None:
        self.builder = builder
        named = {
            way
            for each in found.restrictions.values()
            for way in (*each.from_ways, *each.via_ways, *each.to_ways)
        }
        self.arcs_of_way: defaultdict[int, list[Arc]] = defaultdict(list)
        for arc in self._arcs():
            if arc.way in named:
                self.arcs_of_way[arc.way].append(arc)
        self.arcs_from: dict[int, list[Arc]] = {
            arc.head: [] for arcs in self.arcs_of_way.values() for arc in arcs
        }
        for arc in self._arcs():
            if arc.tail in self.arcs_from:
                self.arcs_from[arc.tail].append(arc)

    def forbidden_by(self, restriction: Restriction) -> list[EdgePath]:
        is_mandatory, from_ways, via_nodes, via_ways, to_ways = restriction
        if not (from_ways and to_ways and len(via_nodes) + bool(via_ways) == 1):
            raise Unusable("broken: without a from way, a to way, and one via node or via ways")
        from_ways, to_ways = self._loaded(from_ways), self._loaded(to_ways)
        if not (from_ways and to_ways) or self._loaded(via_ways) != via_ways:
            raise Unusable("on a way that was not loaded")
        drives = []
        for from_way, to_way in product(from_ways, to_ways):
            found = list(self._drives(from_way, restriction, to_way))
            if from_way == to_way and via_nodes and not is_mandatory:
                # A ban on a U-turn must not close a way that goes on through the node.
                found = list(filter(_turns_back, found))
            if len(found) > 1:
                raise Unusable("broken: its ways meet in more than one direction")
            drives += found
        if not drives:
            raise Unusable("on ways that cannot be driven one after another")
        if is_mandatory:
            drives = list(self._departures(drives))
        # No route goes straight back at a junction, and [e, e] could mean either end of e.
        return [tuple(arc.edge for arc in drive) for drive in drives if not _turns_back(drive)]

    def _arcs(self) -> Iterator[Arc]:
        for edge in self.builder.edges:
            if edge.road.forward:
                yield Arc(edge.id, edge.way, edge.source, edge.target)
            if edge.road.backward:
                yield Arc(edge.id, edge.way, edge.target, edge.source)

    def _loaded(self, ways: list[int]) -> list[int]:
        return [way for way in ways if way in self.arcs_of_way]

    def _drives(self, from_way: int, restriction: Restriction, to_way: int) -> Iterator[list[Arc]]:
        """Each sequence of arcs that the members describe."""
        for first in self.arcs_of_way[from_way]:
            if restriction.via_ways:
                approaches = list(self._along(first, set(restriction.via_ways)))
            elif first.head == self.builder.vertex_of(restriction.via_nodes[0]):
                approaches = [[first]]
            else:
                continue
            for approach in approaches:
                for last in self.arcs_from[approach[-1].head]:
                    if last.way == to_way:
                        yield [*approach, last]

    def _along(self, first: Arc, via_ways: set[int]) -> Iterator[list[Arc]]:
        """The drives that go on from an arc over all the via ways, whatever their order."""
        for second in self._next(first, via_ways):
            drive, onward = [first], [second]
            while len(onward) == 1 and onward[0] not in drive:
                drive = [*drive, *onward]
                if {arc.way for arc in drive[1:]} == via_ways:
                    yield drive
                onward = self._next(drive[-1], via_ways)

    def _next(self, arc: Arc, ways: set[int]) -> list[Arc]:
        return [a for a in self.arcs_from[arc.head] if a.way in ways and a.edge != arc.edge]

    def _departures(self, drives: list[list[Arc]]) -> Iterator[list[Arc]]:
        """Every way to set out on one of these drives, and then leave them all."""
        beginnings = [drive[:length] for drive in drives for length in range(1, len(drive) + 1)]
        for beginning in beginnings:
            if beginning not in drives:
                for arc in self.arcs_from[beginning[-1].head]:
                    if [*beginning, arc] not in beginnings:
                        yield [*beginning, arc]


def _turns_back(drive: list[Arc]) -> bool:
    return drive[-1].edge == drive[-2].edge
