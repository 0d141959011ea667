"""Keeps PostgreSQL's errors from jumping over the Python interpreter. barrier.h says how."""

from collections.abc import Callable
from typing import Any

import cython
from cython.cimports.kpaths_server import barrier as server

import plpy
from kpaths_server.errors import escaped_error, spi_error


def guarded(function: Callable[..., Any], *values: Any, **names: Any) -> Any:
    """Call one of plpy's functions or methods. It raises only our own exceptions."""
    sqlstate: cython.int = 0
    try:
        result = server.call_catching(function, values, names, cython.address(sqlstate))
    except plpy.SPIError as error:
        raise spi_error(error) from None
    if sqlstate:
        raise escaped_error(sqlstate, database_encoding())
    return result


def is_in_parallel_mode() -> bool:
    return bool(server.IsInParallelMode())


def database_encoding() -> str:
    return cython.cast(bytes, server.GetDatabaseEncodingName()).decode()
