"""The meaning of tag values, as mappers type them."""

import re

KMH_PER_UNIT = {None: 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
#: The limits that go by a name, as in `DE:urban`.
NAMED_LIMITS = {"walk": 7, "living_street": 7, "urban": 50, "rural": 90, "none": 140}

NUMBER = re.compile(r"(\d{1,3}(?:[.,]\d+)?) *(km/h|kmh|kph|mph|knots)?")
ZONE = re.compile(r"\w\w:zone:?(\d{1,3})")
CLOCK = re.compile(r"(\d{1,4}):(\d\d)(?::(\d\d))?")
PERIOD = re.compile(r"pt(?:(\d{1,4})h)?(?:(\d{1,4})m)?(?:(\d{1,4})s)?")


def words(value: str) -> list[str]:
    """A tag may hold several values, between semicolons."""
    return [word.strip() for word in value.lower().split(";")]


def speed_limit(value: str) -> float | None:
    """In km/h: the lowest that the value names, if it names any."""
    return min(filter(None, map(_one_limit, words(value))), default=None)


def _one_limit(word: str) -> float | None:
    if number := NUMBER.fullmatch(word):
        return float(number[1].replace(",", ".")) * KMH_PER_UNIT[number[2]]
    if zone := ZONE.fullmatch(word):
        return float(zone[1])
    return NAMED_LIMITS.get(word.rpartition(":")[2])


def duration(value: str) -> int | None:
    """In seconds, from minutes, `h:mm`, `h:mm:ss` or ISO 8601."""
    word = words(value)[0]
    found = CLOCK.fullmatch(word) or PERIOD.fullmatch(word) or PERIOD.fullmatch(f"pt{word}m")
    if not found:
        return None
    hours, minutes, seconds = (int(part or 0) for part in found.groups())
    return 3600 * hours + 60 * minutes + seconds or None
