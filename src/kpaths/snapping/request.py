"""What every map service is asked: some locations, and how far they may be from a road."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple, Protocol

from kpaths.kernels.geometry.space import Position

# A message lists no more than this many things.
MOST_LISTED = 50
CHECK_THE_POINT = "Check its SRID, and that longitude comes before latitude."


class Location(NamedTuple):
    """A position on the map that a user has given."""

    #: What messages call it, such as "stop" and 3. A location that is in no array has the number 0.
    noun: str
    number: int
    position: Position

    def __str__(self) -> str:
        return f"{self.noun} {self.number}" if self.number else self.noun


class Reporter(Protocol):
    """Takes the messages that come with an answer."""

    def notice(self, message: str, **detail_and_hint: str) -> None: ...

    def warning(self, message: str, **detail_and_hint: str) -> None: ...


class Request(NamedTuple):
    #: In the coordinates of the network's lines.
    locations: Sequence[Location]
    #: A location that is farther than this from every edge does not snap.
    max_distance: float
    reporter: Reporter


def name_all(locations: Iterable[Location]) -> str:
    """Such as "origins 1, 4 and destination 2"."""
    names = []
    for noun, group in groupby(locations, lambda location: location.noun):
        first, *others = group
        numbers = listed([str(location.number) for location in (first, *others)])
        names.append(f"{noun}s {numbers}" if others else str(first))
    return " and ".join(names)


def listed(items: Sequence[str], separator: str = ", ") -> str:
    rest = [f"and {len(items) - MOST_LISTED} more"] * (len(items) > MOST_LISTED)
    return separator.join([*items[:MOST_LISTED], *rest])
