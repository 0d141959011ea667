"""The settings that bear on one call."""

import re
from functools import lru_cache
from typing import NamedTuple

from kpaths.kernels.budget import Budget
from kpaths_server.backend import setting
from kpaths_server.errors import INVALID_PARAMETER, SqlError
from kpaths_server.spi import poll

DEFAULT_MAX_EDGES = "80000000"
DEFAULT_MAX_MEMORY = "4GB"
UNITS = {"": 1, "b": 1, "kb": 2**10, "mb": 2**20, "gb": 2**30, "tb": 2**40}


class Settings(NamedTuple):
    max_edges: int
    max_memory: int
    backslash_escapes: bool

    def budget(self) -> Budget:
        return Budget(poll, self.max_memory)


def current_settings() -> Settings:
    names = "kpaths.max_edges", "kpaths.max_memory", "standard_conforming_strings"
    return _parse(*map(setting, names))


@lru_cache(maxsize=4)
def _parse(edges: str, memory: str, strings: str) -> Settings:
    return Settings(
        _amount("max_edges", edges, DEFAULT_MAX_EDGES, {"": 1}),
        _amount("max_memory", memory, DEFAULT_MAX_MEMORY, UNITS),
        strings == "off",
    )


def _amount(name: str, value: str, default: str, units: dict[str, int]) -> int:
    found = re.fullmatch(r"\s*(\d+\.?\d*(?:e\d+)?)\s*([a-z]*)\s*", (value or default).lower())
    if not found or found[2] not in units:
        hint = f"Set it as in SET kpaths.{name} = '{default}'."
        raise SqlError(INVALID_PARAMETER, f'invalid value for kpaths.{name}: "{value}"', hint)
    return int(min(float(found[1]) * units[found[2]], 2**62))
