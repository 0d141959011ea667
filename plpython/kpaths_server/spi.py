"""The one door to PostgreSQL: queries, notices, and work that needs other rights.

SQL that runs as the caller does so under the caller's search_path, and has to qualify every name
and operator. SQL that runs as the extension has a fixed path. A query's error is a `SqlError`.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias, TypeVar

import plpy
from kpaths_server import errors
from kpaths_server.backend import database_encoding, guarded
from kpaths_server.errors import EscapedError, SqlError

Result = TypeVar("Result")
Rows: TypeAlias = "plpy.PLyResult"

_pending: list[Callable[[], None]] = []


def prepare(sql: str, *types: str) -> Callable[..., Rows]:
    """A function that runs the query, with one argument for each of the built-in types.

    A prepared plan is never parallel, so its rows keep their order.
    """
    # PL/Python hands a query's text over in UTF-8, whatever the database expects.
    if not sql.isascii() and (encoding := database_encoding()) not in ("UTF8", "SQL_ASCII"):
        raise SqlError(
            errors.FEATURE_NOT_SUPPORTED,
            f"in a database of the encoding {encoding}, queries and names must be ASCII",
            "Put the query into a view with an ASCII name, and pass that.",
        )
    run = guarded(plpy.prepare, sql, [f"pg_catalog.{name}" for name in types]).execute
    return lambda *arguments: guarded(run, arguments)


#: `prepare`, with the plan saved for the next call.
statement = lru_cache(maxsize=256)(prepare)


def execute(sql: str) -> Rows:
    return prepare(sql)()


def columns_of(rows: Rows) -> tuple[list[str], list[int], list[int]]:
    """The names of a result's columns, the oids of their types, and those types' modifiers."""
    return guarded(rows.colnames), guarded(rows.coltypes), guarded(rows.coltypmods)


def notice(message: str, **detail_and_hint: str) -> None:
    guarded(plpy.notice, message, **detail_and_hint)


def warning(message: str, **detail_and_hint: str) -> None:
    guarded(plpy.warning, message, **detail_and_hint)


def quote_ident(name: str) -> str:
    return str(guarded(plpy.quote_ident, name))


def poll() -> None:
    """Let a pending cancel or timeout in, which a busy Python function would never notice."""
    statement("SELECT")()


def read_as_caller(work: Callable[..., Result], *arguments: Any) -> Result:
    """Run read-only, with one snapshot for all of the work's queries."""
    return run_inside("kpaths_internal.read_as_caller", work, *arguments)


def write_as_caller(work: Callable[..., Result], *arguments: Any) -> Result:
    return run_inside("kpaths_internal.write_as_caller", work, *arguments)


def read_as_extension(work: Callable[..., Result], *arguments: Any) -> Result:
    """Run with the rights of the extension's owner. The work must not touch a user's objects."""
    return run_inside("kpaths_internal.read_as_extension", work, *arguments)


def write_as_extension(work: Callable[..., Result], *arguments: Any) -> Result:
    return run_inside("kpaths_internal.write_as_extension", work, *arguments)


def run_inside(function: str, work: Callable[..., Result], *arguments: Any) -> Result:
    """Have an SQL function that calls `run_pending` do the work, under its own attributes.

    The work passes through Python's memory, which no ordinary role can reach. No user's code runs
    between setting it aside and taking it up.
    """
    results: list[Result] = []
    raised: list[Exception] = []

    def attempt() -> None:
        try:
            results.append(work(*arguments))
        except EscapedError:
            raise
        except Exception as error:
            # Raised again below, without the wrapping that PL/Python would give it here.
            raised.append(error)

    call = statement(f"SELECT {function}()")
    _pending.append(attempt)
    try:
        call()
    finally:
        _pending.clear()
    if raised:
        raise raised.pop()
    return results.pop()


def run_pending() -> None:
    if _pending:
        _pending.pop()()
