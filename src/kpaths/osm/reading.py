"""Read a map's roads and restrictions, and then the nodes of those roads alone.

In two passes, the order of the file does not matter, and nothing else in it takes memory.
"""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import osmium
from osmium.filter import KeyFilter

from kpaths.osm import rules
from kpaths.osm.errors import CommandError
from kpaths.osm.profiles import Profile
from kpaths.osm.summary import Summary, Unusable, progress

#: Longitude and latitude, as the smallest object that holds two floats.
Place = complex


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
    """All by OpenStreetMap id. A node that the file lacks has no place."""

    ways: dict[int, Way] = field(default_factory=dict)
    restrictions: dict[int, Restriction] = field(default_factory=dict)
    places: dict[int, Place | None] = field(default_factory=dict)
    barriers: set[int] = field(default_factory=set)


def read_map(file: osmium.io.File, profile: Profile, summary: Summary) -> Map:
    if osmium.FileProcessor(file).header.has_multiple_object_versions:
        raise CommandError("this file holds a map's history. `osmium time-filter` makes it a map.")
    found = Map()
    wanted = KeyFilter("highway", "route", "type")
    objects: Iterable[Any] = osmium.FileProcessor(
        file, osmium.osm.WAY | osmium.osm.RELATION
    ).with_filter(wanted)
    for each in progress(objects, "Reading ways"):
        if each.visible:
            (_read_way if each.is_way() else _read_relation)(each, found, profile, summary)
    _read_nodes(file, found, profile)
    return found


def _read_way(way: osmium.osm.Way, found: Map, profile: Profile, summary: Summary) -> None:
    if "highway" not in way.tags and way.tags.get("route") != "ferry":
        return
    try:
        road = rules.road(_tags(way), profile)
    except Unusable as reason:
        summary.ways.left_out[str(reason)] += 1
        # Merged extracts may hold two versions of a way, and the later one counts.
        found.ways.pop(way.id, None)
        return
    references = list(way.nodes)
    nodes = array("q", [reference.ref for reference in references])
    found.ways[way.id] = Way(road, nodes)
    for node in nodes:
        found.places.setdefault(node)
    # Overpass's `out geom` and `osmium add-locations-to-ways` put the places here instead.
    if references and (references[0].location.valid() or references[-1].location.valid()):
        for reference in references:
            _note_place(found, reference.ref, reference.location)


def _read_relation(
    relation: osmium.osm.Relation, found: Map, profile: Profile, summary: Summary
) -> None:
    if (relation.tags.get("type") or "").partition(":")[0] != "restriction":
        return
    try:
        is_mandatory = rules.is_mandatory_turn(_tags(relation), profile)
    except Unusable as reason:
        summary.restrictions.left_out[str(reason)] += 1
        return
    members = dict.fromkeys((each.role, each.type, each.ref) for each in relation.members)
    roles = ("from", "w"), ("via", "n"), ("via", "w"), ("to", "w")
    ids = ([id for *kind, id in members if tuple(kind) == role] for role in roles)
    found.restrictions[relation.id] = Restriction(is_mandatory, *ids)


def _read_nodes(file: osmium.io.File, found: Map, profile: Profile) -> None:
    # Not with libosmium's IdFilter: its bitmap takes 1.5 GB for the ids of any modern map, and it
    # knows no negative ones.
    nodes: Iterable[Any] = osmium.FileProcessor(file, osmium.osm.NODE)
    places = found.places
    for node in progress(nodes, "Reading nodes"):
        if (id := node.id) in places and node.visible:
            _note_place(found, id, node.location)
            if node.tags and rules.is_barrier(_tags(node), profile):
                found.barriers.add(id)


def _note_place(found: Map, node: int, location: osmium.osm.Location) -> None:
    if location.valid():
        found.places[node] = Place(location.lon, location.lat)


def _tags(of: osmium.osm.Node | osmium.osm.Way | osmium.osm.Relation) -> rules.Tags:
    return dict(iter(of.tags))
