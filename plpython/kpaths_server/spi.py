"""Running SQL: saved plans, and work that needs other rights than the function at hand has.

SQL that runs as the caller does so under the caller's search_path, and has to qualify every name
and operator. SQL that runs as the extension has a fixed path.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

import plpy

Result = TypeVar("Result")

_pending: list[Callable[[], None]] = []


@lru_cache(maxsize=128)
def statement(sql: str, *types: str) -> Callable[..., "plpy.PLyResult"]:
    """A function that runs a saved plan, with one argument for each of the built-in types."""
    plan = plpy.prepare(sql, [f"pg_catalog.{name}" for name in types])
    return lambda *arguments: plan.execute(arguments)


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
    errors: list[Exception] = []

    def attempt() -> None:
        try:
            results.append(work(*arguments))
        except Exception as error:
            # Raised again below, without the wrapping that PL/Python would give it here.
            errors.append(error)

    call = statement(f"SELECT {function}()")
    _pending.append(attempt)
    try:
        call()
    finally:
        _pending.clear()
    if errors:
        raise errors.pop()
    return results.pop()


def run_pending() -> None:
    if _pending:
        _pending.pop()()
