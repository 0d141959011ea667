"""Calls into the server's C code, from which no error may jump over the interpreter."""

from collections.abc import Callable
from typing import Any

import cython
from cython.cimports.kpaths_server import backend as server

import plpy
from kpaths_server.errors import escaped_error, spi_error

_analyze = server.new_analyzer()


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


def setting(name: str) -> str:
    """A setting's value, which is empty if there is none."""
    key = name.encode()
    value = server.GetConfigOption(key, True, False)
    return cython.cast(bytes, value).decode("ascii", "backslashreplace") if value else ""


def catalog_changes_seen() -> int:
    """Grows whenever this connection learns that another transaction has changed a catalog."""
    return int(server.SharedInvalidMessageCounter)


def is_prepared(name: str) -> bool:
    key = name.encode()
    return bool(server.FetchPreparedStatement(key, False) != cython.NULL)


def parse_tree(query: str) -> str:
    """What the names in a query mean just now. It must be known to have no error."""
    return str(guarded(_analyze, query).decode("latin-1"))
