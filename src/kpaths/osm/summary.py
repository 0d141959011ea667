"""What an import tells its user: progress while it runs, and counts at the end."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")


class Unusable(Exception):
    """Leaves a way or a restriction out. The message is the reason that the summary gives."""


@dataclass
class Tally:
    """The fate of a file's ways, or of its restrictions."""

    what: str
    kept: int = 0
    left_out: Counter[str] = field(default_factory=Counter)

    def lines(self) -> Iterator[str]:
        yield f"{self.what}: {self.kept:,} loaded, {self.left_out.total():,} left out"
        for reason, count in sorted(self.left_out.items(), key=lambda item: (-item[1], item[0])):
            yield f"{count:>10,}  {reason}"


@dataclass
class Summary:
    ways: Tally = field(default_factory=lambda: Tally("Ways"))
    restrictions: Tally = field(default_factory=lambda: Tally("Turn restrictions"))
    clipped_ways: int = 0
    barriers: int = 0
    warnings: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        lines = [*self.ways.lines(), *self.restrictions.lines()]
        if self.clipped_ways:
            lines.append(f"Ways cut where the file lacks their nodes: {self.clipped_ways:,}")
        if self.barriers:
            lines.append(f"Barriers that close a road: {self.barriers:,}")
        return "\n".join(lines + self.warnings)


def progress(items: Iterable[Item], activity: str) -> Iterable[Item]:
    """Shown on a terminal only."""
    return tqdm(items, activity, leave=False, disable=None, unit="", unit_scale=True)


def status(activity: str) -> AbstractContextManager[object]:
    """The same, for a step whose progress cannot be told."""
    return tqdm(desc=activity, leave=False, disable=None, bar_format="{desc}...")
