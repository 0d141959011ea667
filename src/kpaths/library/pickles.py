"""The format of pickles, which later releases must go on reading.

A pickle names only `kpaths.pickles.load`, and holds plain values: no kernel's memory. A graph is
built anew from its columns and its contraction order, by code that checks both. So no pickle can
mislead a kernel. Each class has its own `__reduce__`, and a `loader` beside it.
"""

import json
import sys
import zlib
from array import array
from collections.abc import Callable
from typing import Any, TypeVar

from kpaths.errors import KpathsError, PickleError

FORMAT = 1

Loader = TypeVar("Loader", bound=Callable[..., Any])
Reduced = tuple[Callable[..., Any], tuple[Any, ...]]

_loaders: dict[str, Callable[..., Any]] = {}


def loader(kind: str) -> Callable[[Loader], Loader]:
    """Marks the function that makes an object from the fields that were `sealed` as this kind."""

    def register(function: Loader) -> Loader:
        _loaders[kind] = function
        return function

    return register


def sealed(kind: str, *fields: Any) -> Reduced:
    """What `__reduce__` returns."""
    return load, (FORMAT, kind, fields, _checksum(kind, fields))


def load(format: int, kind: str, fields: tuple[Any, ...], checksum: int) -> Any:
    if format != FORMAT:
        raise PickleError(
            f"the pickle has format {format!r}: it is damaged, or needs a later kpaths"
        )
    try:
        if checksum != _checksum(kind, fields):
            raise ValueError("its checksum is wrong")
        return _loaders[kind](*fields)
    except (KpathsError, LookupError, TypeError, ValueError) as error:
        raise PickleError(f"the pickle is damaged: {error}") from error


# Unpickling imports that module, which imports every class and so registers its loader.
load.__module__ = "kpaths.pickles"


def _checksum(kind: str, fields: tuple[Any, ...]) -> int:
    """Of the arrays, numbers and strings. The caller's own objects may load as they like."""

    def stand_in(value: object) -> tuple[str, int] | None:
        if not isinstance(value, array):
            return None
        if sys.byteorder == "big":
            value = value[:]
            value.byteswap()
        return value.typecode, zlib.crc32(value)

    return zlib.crc32(json.dumps([kind, fields], default=stand_in, skipkeys=True).encode())
