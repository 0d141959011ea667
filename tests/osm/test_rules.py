"""Who may go where, and how fast."""

import pytest

from kpaths.osm.profiles import PROFILES

BLOCK = """
    a - b - c
    |       |
    d ----- e"""
OPEN, FORWARD, BACKWARD, CLOSED = (True, True), (True, False), (False, True), (False, False)


def speeds(town, tags, profile="car"):
    return town("a - b - c", {"ab": tags}, profile=profile).speeds("ab") or (0, 0)


@pytest.mark.parametrize(
    ("tags", "car", "bicycle", "foot"),
    [
        ("", OPEN, OPEN, OPEN),
        ("access=private", CLOSED, CLOSED, CLOSED),
        ("access=no foot=yes", CLOSED, CLOSED, OPEN),
        ("access=no motor_vehicle=yes", OPEN, CLOSED, CLOSED),
        ("access=yes vehicle=no", CLOSED, CLOSED, OPEN),
        ("vehicle=no bicycle=designated", CLOSED, OPEN, OPEN),
        ("motor_vehicle=no motorcar=permissive", OPEN, OPEN, OPEN),
        ("motor_vehicle=yes motorcar=private", CLOSED, OPEN, OPEN),
        ("motor_vehicle=agricultural;forestry", CLOSED, OPEN, OPEN),
        ("motor_vehicle=delivery; Destination", OPEN, OPEN, OPEN),
        ("access=no motorcar=unknown", CLOSED, CLOSED, CLOSED),
        ("motor_vehicle:backward=no", FORWARD, OPEN, OPEN),
        ("highway=service service=emergency_access", CLOSED, OPEN, OPEN),
        ("highway=motorway", FORWARD, CLOSED, CLOSED),
        ("highway=motorway oneway=no", OPEN, CLOSED, CLOSED),
        ("highway=trunk motorroad=yes", OPEN, CLOSED, CLOSED),
        ("highway=track", CLOSED, OPEN, OPEN),
        ("highway=track motorcar=yes", OPEN, OPEN, OPEN),
        ("highway=footway access=yes", CLOSED, CLOSED, OPEN),
        ("highway=footway bicycle=yes", CLOSED, OPEN, OPEN),
        ("highway=steps motorcar=yes", CLOSED, CLOSED, OPEN),
        ("smoothness=impassable", CLOSED, CLOSED, OPEN),
        ("highway=path sac_scale=hiking", CLOSED, OPEN, OPEN),
        ("highway=path sac_scale=difficult_alpine_hiking", CLOSED, CLOSED, OPEN),
        ("highway=path sac_scale=mountain_hiking bicycle=yes", CLOSED, OPEN, OPEN),
        ("highway=construction", CLOSED, CLOSED, CLOSED),
        ("highway=service area=yes", CLOSED, OPEN, OPEN),
        ("oneway=yes", FORWARD, FORWARD, OPEN),
        ("oneway=-1", BACKWARD, BACKWARD, OPEN),
        ("oneway=Yes", FORWARD, FORWARD, OPEN),
        ("oneway=reversible", CLOSED, CLOSED, OPEN),
        ("oneway=alternating", OPEN, OPEN, OPEN),
        ("junction=roundabout", FORWARD, FORWARD, OPEN),
        ("oneway=yes oneway:bicycle=no", FORWARD, OPEN, OPEN),
        ("oneway=yes cycleway=opposite_lane", FORWARD, OPEN, OPEN),
        ("oneway=yes cycleway:left=lane cycleway:left:oneway=-1", FORWARD, OPEN, OPEN),
        ("oneway=-1 cycleway:left=lane cycleway:left:oneway=-1", BACKWARD, BACKWARD, OPEN),
        ("oneway:bicycle=yes oneway:foot=-1", OPEN, FORWARD, BACKWARD),
        ("route=ferry", OPEN, OPEN, OPEN),
        ("route=ferry motor_vehicle=no", CLOSED, OPEN, OPEN),
        ("route=bus", CLOSED, CLOSED, CLOSED),
    ],
)
def test_who_may_go_which_way(town, tags, car, bicycle, foot):
    found = [tuple(map(bool, speeds(town, tags, profile))) for profile in PROFILES]
    assert found == [car, bicycle, foot]


@pytest.mark.parametrize(
    ("tags", "profile", "expected"),
    [
        ("", "car", (25, 25)),
        ("maxspeed=50", "car", (40, 40)),
        ("maxspeed=30 mph", "car", (38.6, 38.6)),
        ("maxspeed=7,5 km/h", "car", (6, 6)),
        ("maxspeed=50 maxspeed:backward=30", "car", (40, 24)),
        ("maxspeed=70;50", "car", (40, 40)),
        ("maxspeed=DE:urban", "car", (40, 40)),
        ("maxspeed=DE:zone:30", "car", (24, 24)),
        ("highway=motorway maxspeed=none", "car", (112, 0)),
        ("maxspeed=none", "car", (25, 25)),
        *((f"maxspeed={v}", "car", (25, 25)) for v in ("signals", "0", "-5", "nan", "inf", "1e9")),
        ("highway=primary maxspeed=100 surface=gravel", "car", (30, 30)),
        ("highway=pedestrian motorcar=yes maxspeed=30", "car", (5, 5)),
        ("maxspeed=50", "bicycle", (16, 16)),
        ("maxspeed=10", "bicycle", (10, 10)),
        ("bicycle=dismount", "bicycle", (5, 5)),
        ("maxspeed=50", "foot", (5, 5)),
    ],
)
def test_speeds(town, tags, profile, expected):
    assert speeds(town, tags, profile) == expected


def test_a_road_for_local_traffic_is_no_short_cut_but_can_be_reached(town):
    roads = town(BLOCK, {"ab": "access=destination", "bc": "access=destination"})
    assert (roads.route("a", "c"), roads.route("a", "b")) == ("adec", "ab")


@pytest.mark.parametrize("duration", ["01:30", "1:30:00", "90", "PT1H30M"])
def test_a_ferry_keeps_its_timetable(town, duration):
    roads = town("a - b - c\n    |\n    d", {"abc": f"route=ferry duration={duration}"})
    crossing = [edge.costs for edge in roads.edges if edge.road.highway == "ferry"]
    assert crossing == [pytest.approx((2700, 2700))] * 2


@pytest.mark.parametrize("way", [{"abc": "duration=soon"}, {"abcZ": "duration=01:30"}])
def test_a_ferry_whose_time_or_length_is_unknown_has_the_usual_speed(town, way):
    ((name, tags),) = way.items()
    assert town("a - b - c", {name: f"route=ferry {tags}"}).speeds(name) == (10, 10)


@pytest.mark.parametrize(
    ("tags", "passing"),
    [
        ("highway=traffic_signals", "car bicycle foot"),
        ("barrier=gate", "car bicycle foot"),
        ("barrier=gate access=private foot=yes", "foot"),
        ("barrier=gate locked=yes", ""),
        ("barrier=bollard", "bicycle foot"),
        ("barrier=bollard bollard=rising", "car bicycle foot"),
        ("barrier=bollard motorcar=yes bicycle=no", "car foot"),
        ("barrier=stile", "foot"),
        ("barrier=wall", ""),
    ],
)
def test_barriers(town, tags, passing):
    for profile in PROFILES:
        roads = town(BLOCK, {"abc": ""}, {"b": tags}, profile=profile)
        assert roads.route("a", "c") == ("ac" if profile in passing else "adec")


def test_a_road_can_be_driven_up_to_its_barrier_from_both_sides(town):
    roads = town("a - b - c", {"abc": ""}, {"b": "barrier=bollard"})
    left, right = roads.edges
    assert (left.line[-1], left.target, roads.summary.barriers) == (right.line[0], ord("b"), 1)
    assert min(*left.costs, *right.costs) > 0
    assert roads.route("a", "c") is None
