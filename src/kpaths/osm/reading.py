"""Read a map's roads and restrictions, and then the nodes of those roads alone.

The file is read in three passes, so that its order does not matter, and nothing else in it takes
memory. Of an object with several versions, as in merged extracts or a history, the newest counts.
"""

import sys
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import osmium
from osmium.filter import KeyFilter
from osmium.osm import NODE, RELATION, WAY

from kpaths.osm import rules
from kpaths.osm.profiles import Profile
from kpaths.osm.summary import Summary, Unusable, progress
from kpaths.osm.versions import Age, Versions

#: Longitude and latitude, as the smallest object that holds two floats.
Coordinates = complex
#: A map with this many nodes and ways covers a district, which is bound to have some relation.
LARGE_FILE = 5_000
NO_RELATIONS = (
    "Warning: this large file has no relations, and so no turn restrictions. They come last in a "
    "file, so it may be cut off. Compare its size or checksum with the original's."
)


class Way(NamedTuple):
    road: rules.Road
    nodes: "array[int]"


class Restriction(NamedTuple):
    """The ids of a relation's members, by their role."""

    is_mandatory: bool
    from_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    to_ways: list[int]


@dataclass
class Map:
    """All by OpenStreetMap id. A node that the file lacks has no position."""

    ways: dict[int, Way] = field(default_factory=dict)
    restrictions: dict[int, Restriction] = field(default_factory=dict)
    positions: dict[int, Coordinates | None] = field(default_factory=dict)
    barriers: set[int] = field(default_factory=set)


def read_map(file: osmium.io.File, profile: Profile, summary: Summary) -> Map:
    reader = _Reader(file, profile)
    reader.read_ways_and_relations()
    reader.read_nodes()
    summary.ways.left_out.update(reader.ways_left_out.values())
    summary.restrictions.left_out.update(reader.restrictions_left_out.values())
    if not reader.has_relations and reader.nodes_and_ways >= LARGE_FILE:
        summary.warnings.append(NO_RELATIONS)
    return reader.found


class _Reader:
    def __init__(self, file: osmium.io.File, profile: Profile) -> None:
        self.file = file
        self.profile = profile
        self.found = Map()
        #: The reasons, by id.
        self.ways_left_out: dict[int, str] = {}
        self.restrictions_left_out: dict[int, str] = {}
        self.nodes_and_ways = 0
        self.has_relations = False

    def read_ways_and_relations(self) -> None:
        ways, relations = self._candidates()
        # With no filter by tags, which would hide the version that deletes or retags a road.
        objects: Iterable[Any] = osmium.FileProcessor(self.file, WAY | RELATION)
        for each in progress(objects, "Reading ways"):
            if each.is_way():
                self.nodes_and_ways += 1
                if each.id in ways and _replaces_tags(each, ways.meet(each)):
                    self._read_way(each)
            else:
                self.has_relations = True
                if each.id in relations and _replaces_tags(each, relations.meet(each)):
                    self._read_relation(each)

    def read_nodes(self) -> None:
        # Not with libosmium's IdFilter: its bitmap takes 1.5 GB for the ids of any modern map, and
        # it knows no negative ones.
        nodes: Iterable[Any] = osmium.FileProcessor(self.file, NODE)
        positions = self.found.positions
        versions, count = Versions(positions), 0
        for node in progress(nodes, "Reading nodes"):
            count += 1
            if node.id in positions:
                self._read_node(node, versions.meet(node))
        self.nodes_and_ways += count

    def _candidates(self) -> tuple[Versions, Versions]:
        """The ways that are a road in some version, and the relations that are a restriction."""
        ways, relations = array("q"), array("q")
        objects: Iterable[Any] = osmium.FileProcessor(self.file, WAY | RELATION).with_filter(
            KeyFilter("highway", "route", "type")
        )
        for each in progress(objects, "Finding roads"):
            if each.is_way():
                ways.append(each.id)
            elif _is_restriction(each):
                relations.append(each.id)
        return Versions(ways), Versions(relations)

    def _read_way(self, way: osmium.osm.Way) -> None:
        found, id = self.found, way.id
        found.ways.pop(id, None)
        self.ways_left_out.pop(id, None)
        tags = _tags(way)
        if not (way.visible and ("highway" in tags or tags.get("route") == "ferry")):
            return
        try:
            road = rules.road(tags, self.profile)
        except Unusable as reason:
            self.ways_left_out[id] = sys.intern(str(reason))
            return
        references = list(way.nodes)
        nodes = array("q", [reference.ref for reference in references])
        found.ways[id] = Way(road, nodes)
        for node in nodes:
            found.positions.setdefault(node)
        # Overpass's `out geom` and `osmium add-locations-to-ways` put the positions here instead.
        if references and (references[0].location.valid() or references[-1].location.valid()):
            for reference in references:
                _note_place(found, reference.ref, reference.location)

    def _read_relation(self, relation: osmium.osm.Relation) -> None:
        self.found.restrictions.pop(relation.id, None)
        self.restrictions_left_out.pop(relation.id, None)
        if not (relation.visible and _is_restriction(relation)):
            return
        try:
            is_mandatory = rules.is_mandatory_turn(_tags(relation), self.profile)
        except Unusable as reason:
            self.restrictions_left_out[relation.id] = str(reason)
            return
        members = dict.fromkeys((each.role, each.type, each.ref) for each in relation.members)
        roles = ("from", "w"), ("via", "n"), ("via", "w"), ("to", "w")
        ids = ([id for *kind, id in members if tuple(kind) == role] for role in roles)
        self.found.restrictions[relation.id] = Restriction(is_mandatory, *ids)

    def _read_node(self, node: osmium.osm.Node, age: Age) -> None:
        if age is Age.OLDER:
            return
        found, id, is_deleted = self.found, node.id, not node.visible
        if age is Age.NEWER or is_deleted:
            found.positions[id] = None
            found.barriers.discard(id)
        if is_deleted:
            return
        _note_place(found, id, node.location)
        if node.tags:
            is_barrier = rules.is_barrier(_tags(node), self.profile)
            (found.barriers.add if is_barrier else found.barriers.discard)(id)


def _replaces_tags(each: osmium.osm.Way | osmium.osm.Relation, age: Age) -> bool:
    """Overpass's `out skel` repeats objects without their tags, and that changes nothing."""
    return age is Age.NEWER or (age is Age.SAME and (bool(each.tags) or not each.visible))


def _is_restriction(relation: osmium.osm.Relation) -> bool:
    return (relation.tags.get("type") or "").partition(":")[0] == "restriction"


def _note_place(found: Map, node: int, location: osmium.osm.Location) -> None:
    if location.valid():
        found.positions[node] = Coordinates(location.lon, location.lat)


def _tags(of: osmium.osm.Node | osmium.osm.Way | osmium.osm.Relation) -> rules.Tags:
    return dict(iter(of.tags))
