"""What the extension's PL/Python functions call. Rarely used parts are imported on demand."""

from collections.abc import Iterable
from importlib import import_module
from typing import Any

from kpaths_server import functions
from kpaths_server.call import Call, Ends
from kpaths_server.errors import EXPECTED, failure
from kpaths_server.spi import read_as_extension, run_pending

__all__ = ["is_fresh", "manage", "route", "run_pending", "table"]

Row = list[Any]
K_FUNCTIONS = "kpaths_server.k_functions"


def table(function: str, columns: str, **arguments: Any) -> Iterable[Row]:
    """A routing function's result in chunks of rows. The last column is for a failure."""
    ends = Ends(*[arguments.pop(name, None) for name in Ends._fields])
    if None in arguments.values():
        return []
    try:
        call = Call(arguments.pop("edges_sql"), arguments.pop("directed"), ends, columns)
        run = getattr(functions, function, None) or getattr(import_module(K_FUNCTIONS), function)
        run(call, **arguments)
    except EXPECTED as error:
        return [[None] * len(columns) + [failure(error)]]
    return ([*chunk, None] for chunk in call.table.chunks())


def manage(action: str, *arguments: Any) -> list[str | None] | None:
    from kpaths_server.index import manage

    try:
        getattr(manage, action)(*arguments)
    except EXPECTED as error:
        return failure(error)
    return None


def is_fresh(edges: int) -> bool:
    from kpaths_server.index.state import current_state

    return read_as_extension(current_state, edges).is_fresh


def route(*arguments: Any) -> list[Row]:
    from kpaths_server.postgis.route import route

    try:
        return [[*row, None] for row in route(*arguments)]
    except EXPECTED as error:
        return [[None, None, None, None, failure(error)]]
