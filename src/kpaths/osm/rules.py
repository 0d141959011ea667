"""What the tags of a way, a node or a restriction mean for one profile."""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import Literal, NamedTuple

from kpaths.osm.profiles import WALKING, Profile
from kpaths.osm.summary import Unusable
from kpaths.osm.values import NAMED_LIMITS, duration, speed_limit, words

#: With junctions and traffic, a car averages this share of the speed limit.
SHARE_OF_LIMIT = 0.8
#: Makes a road for local traffic a poor short cut, yet leaves its addresses within reach.
LOCAL_SLOWDOWN = 3
#: Elsewhere, `maxspeed=none` only says that there is no sign.
FAST_ROADS = "motorway", "trunk"
MOUNTAIN_PATHS = "mountain_hiking", "alpine_hiking"
WRONG_KIND = "of a kind that the profile does not use"

Direction = Literal["forward", "backward"]
Tags = Mapping[str, str]


class Access(IntEnum):
    """From the least to the most that is allowed."""

    CLOSED = 0
    PUSHING = 1
    LOCAL = 2
    OPEN = 3


ACCESS = {
    value: access
    for access, values in {
        Access.OPEN: "yes designated permissive official public",
        Access.LOCAL: "destination customers discouraged use_sidepath",
        Access.PUSHING: "dismount",
        Access.CLOSED: """no private permit residents delivery agricultural forestry military
                          emergency psv bus taxi restricted service""",
    }.items()
    for value in values.split()
}

BOTH: tuple[Direction, ...] = "forward", "backward"
ONEWAY: dict[str, tuple[Direction, ...]] = {
    **dict.fromkeys(("yes", "true", "1"), ("forward",)),
    **dict.fromkeys(("-1", "reverse"), ("backward",)),
    **dict.fromkeys(("no", "false", "0", "alternating"), BOTH),
    "reversible": (),
}
CYCLEWAY_KEYS = "cycleway", "cycleway:left", "cycleway:right", "cycleway:both"


class Road(NamedTuple):
    """The speeds are in km/h, and 0 in a closed direction. `seconds` is a ferry's timetable."""

    highway: str
    name: str | None
    forward: float
    backward: float
    seconds: int | None


def road(tags: Tags, profile: Profile) -> Road:
    highway = "ferry" if tags.get("route") == "ferry" else tags.get("highway", "")
    usual = profile.speeds.get(highway) or profile.speeds_if_permitted.get(highway)
    if usual is None:
        raise Unusable(WRONG_KIND)
    if tags.get("area") == "yes" and profile.is_motorized:
        raise Unusable("an area, not a line")
    if tags.get("smoothness") == "impassable" and profile.is_vehicle:
        raise Unusable("impassable")
    directions = _directions(tags, profile)
    if not directions:
        raise Unusable("one-way in a direction that changes")
    forward, backward = (
        _speed(tags, profile, highway, usual, direction) if direction in directions else 0
        for direction in BOTH
    )
    if not (forward or backward):
        raise Unusable("private or closed" if highway in profile.speeds else WRONG_KIND)
    seconds = duration(tags.get("duration", "")) if highway == "ferry" else None
    return Road(highway, tags.get("name"), forward, backward, seconds)


def is_barrier(tags: Tags, profile: Profile) -> bool:
    """Whether a node stops this profile."""
    access = _access(tags, (*profile.keys, "access"))
    if access is not None:
        return access is Access.CLOSED
    if "barrier" not in tags:
        return False
    is_lowered = tags.get("bollard") == "rising"
    return tags.get("locked") == "yes" or not (tags["barrier"] in profile.passes or is_lowered)


def is_mandatory_turn(tags: Tags, profile: Profile) -> bool:
    """True for a restriction `only_*`, and False for `no_*`."""
    values = [tags.get(f"restriction:{key}") for key in profile.keys]
    vehicle = tags["type"].partition(":")[2]
    is_exempt = set(words(tags.get("except", ""))) & set(profile.keys)
    if (vehicle in profile.keys if vehicle else profile.is_vehicle) and not is_exempt:
        values.append(tags.get("restriction"))
    value = next(filter(None, values), None)
    if value is None:
        raise Unusable("for other vehicles, or only at certain times")
    if not value.startswith(("no_", "only_")) or value.endswith("_on_red"):
        raise Unusable("of a kind that forbids no turn")
    return value.startswith("only_")


def _access(tags: Tags, keys: Iterable[str]) -> Access | None:
    """What the first key with a known value says."""
    for key in keys:
        if key in tags and (known := [ACCESS[w] for w in words(tags[key]) if w in ACCESS]):
            return max(known)
    return None


def _directions(tags: Tags, profile: Profile) -> tuple[Direction, ...]:
    for key in profile.keys:
        if (own := tags.get(f"oneway:{key}", "").lower()) in ONEWAY:
            return ONEWAY[own]
    if not profile.is_vehicle:
        return BOTH
    if "bicycle" in profile.keys and _has_contraflow_lane(tags):
        return BOTH
    if (oneway := tags.get("oneway", "").lower()) in ONEWAY:
        return ONEWAY[oneway]
    is_implied = tags.get("junction") in ("roundabout", "circular")
    return ("forward",) if is_implied or tags.get("highway") == "motorway" else BOTH


def _has_contraflow_lane(tags: Tags) -> bool:
    against = "yes" if tags.get("oneway") == "-1" else "-1"
    return any(
        tags.get(key, "").startswith("opposite") or tags.get(f"{key}:oneway") in ("no", against)
        for key in CYCLEWAY_KEYS
    )


def _speed(tags: Tags, profile: Profile, highway: str, usual: float, direction: Direction) -> float:
    access = _road_access(tags, profile, highway, direction)
    if access is Access.CLOSED:
        return 0
    if highway == "ferry":
        return usual
    speed = usual
    limit = speed_limit(tags.get(f"maxspeed:{direction}") or tags.get("maxspeed", ""))
    if limit and (limit != NAMED_LIMITS["none"] or highway in FAST_ROADS):
        is_set = profile.is_motorized and highway in profile.speeds
        speed = SHARE_OF_LIMIT * limit if is_set else min(speed, limit)
    speed = min(speed, profile.surfaces.get(tags.get("surface", ""), speed))
    if access is Access.PUSHING:
        return min(speed, WALKING)
    return speed / LOCAL_SLOWDOWN if access is Access.LOCAL else speed


def _road_access(tags: Tags, profile: Profile, highway: str, direction: Direction) -> Access:
    own = _access(tags, (key + end for key in profile.keys for end in (f":{direction}", "")))
    if own is not None:
        return own
    if (
        highway in profile.speeds_if_permitted
        or (tags.get("motorroad") == "yes" and not profile.is_motorized)
        or (tags.get("sac_scale", "").endswith(MOUNTAIN_PATHS) and profile.is_vehicle)
        or (tags.get("service") == "emergency_access" and profile.is_motorized)
    ):
        return Access.CLOSED
    general = _access(tags, (f"access:{direction}", "access"))
    return Access.OPEN if general is None else general
