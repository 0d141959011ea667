"""Who may use which road, and how fast. Speeds are in km/h."""

from collections.abc import Mapping
from dataclasses import dataclass

WALKING = 5
#: For a ferry without a `duration`.
FERRY = 10


@dataclass(frozen=True)
class Profile:
    name: str
    #: The keys that speak of this vehicle, the most specific first. `access` comes after them.
    keys: tuple[str, ...]
    #: By `highway`, the roads that are open unless a tag closes them.
    speeds: Mapping[str, float]
    #: The roads that are closed unless one of `keys` opens them.
    speeds_if_permitted: Mapping[str, float]
    #: The most that a `surface` allows.
    surfaces: Mapping[str, float]
    #: The barriers that let it through unless a tag says otherwise.
    passes: frozenset[str]
    #: Whether it is bound by `oneway` and `restriction` tags that name no vehicle.
    is_vehicle: bool = True
    #: Whether `maxspeed` sets its speed. Otherwise that is only a ceiling.
    is_motorized: bool = False


def _each(names: str, speed: float) -> dict[str, float]:
    return dict.fromkeys(names.split(), speed)


def _barriers(names: str) -> frozenset[str]:
    return frozenset(names.split())


_GATES = _barriers("""no entrance gate lift_gate swing_gate sliding_gate bump_gate hampshire_gate
    sally_port arch toll_booth border_control cattle_grid height_restrictor kerb""")
_POSTS = _barriers("""bollard block chain planter cycle_barrier motorcycle_barrier bus_trap
    sump_buster jersey_barrier log wicket_gate""")
_STILES = _barriers("stile horse_stile kissing_gate turnstile full-height_turnstile bar rope")
_STREETS = """trunk trunk_link primary primary_link secondary secondary_link tertiary tertiary_link
    unclassified residential road"""

CAR = Profile(
    name="car",
    keys=("motorcar", "motor_vehicle", "vehicle"),
    speeds={
        "motorway": 95,
        "motorway_link": 45,
        "trunk": 80,
        "trunk_link": 40,
        "primary": 60,
        "primary_link": 30,
        "secondary": 55,
        "secondary_link": 25,
        "tertiary": 40,
        "tertiary_link": 20,
        "unclassified": 25,
        "residential": 25,
        "road": 20,
        "service": 15,
        "living_street": 10,
        "ferry": FERRY,
    },
    speeds_if_permitted=_each("track busway", 10) | _each("pedestrian", WALKING),
    surfaces=_each("compacted fine_gravel sett", 50)
    | _each("unpaved gravel pebblestone cobblestone unhewn_cobblestone", 30)
    | _each("dirt earth ground grass sand mud", 15),
    passes=_GATES,
    is_motorized=True,
)

BICYCLE = Profile(
    name="bicycle",
    keys=("bicycle", "vehicle"),
    speeds=_each(f"cycleway {_STREETS}", 16)
    | _each("living_street service track path", 12)
    | _each("ferry", FERRY),
    speeds_if_permitted=_each("motorway motorway_link busway", 16)
    | _each("footway pedestrian bridleway", 10)
    | _each("steps", 2),
    surfaces=_each("unpaved gravel pebblestone sett cobblestone unhewn_cobblestone", 10)
    | _each("dirt earth ground grass sand mud", 6),
    passes=_GATES | _POSTS,
)

FOOT = Profile(
    name="foot",
    keys=("foot",),
    speeds=_each(f"footway pedestrian path track living_street service {_STREETS}", WALKING)
    | _each("cycleway bridleway platform corridor", WALKING)
    | _each("steps elevator", 2.5)
    | _each("ferry", FERRY),
    speeds_if_permitted=_each("motorway motorway_link busway", WALKING),
    surfaces=_each("sand mud", 3),
    passes=_GATES | _POSTS | _STILES,
    is_vehicle=False,
)

PROFILES = {profile.name: profile for profile in (CAR, BICYCLE, FOOT)}
