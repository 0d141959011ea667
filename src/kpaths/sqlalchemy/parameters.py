"""A bound value as a literal of the very type that it has in a statement of its own.

That type decides which rows match: 0.1 is not the same number as a real and as a float8. It comes
from the cast that SQLAlchemy writes for the driver, else from the Python type if the driver sends
one, as psycopg does, else from the value's place in the query.
"""

import json
import re
from collections.abc import Callable, Iterable
from datetime import date, time, timedelta
from decimal import Decimal
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network
from typing import Any
from uuid import UUID

from sqlalchemy import type_coerce
from sqlalchemy.dialects.postgresql.ranges import AbstractMultiRange
from sqlalchemy.engine import Dialect
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.elements import BindParameter, ClauseElement
from sqlalchemy.types import ARRAY, JSON, NullType, String, TypeEngine, UserDefinedType

TEXT = "pg_catalog.text"
ADDRESSES = IPv4Address | IPv6Address | IPv4Network | IPv6Network
WRITTEN_BY_STR = str | int | float | Decimal | date | time | UUID | ADDRESSES


class Parameter:
    """`sql` stands for the value, or the array of an IN's values, in the statement that is sent."""

    def __init__(
        self, bind: BindParameter[Any], sender: SQLCompiler, render: Callable[[ClauseElement], str]
    ) -> None:
        dialect, self.is_list = sender.dialect, bind.expanding
        stored = bind.type._unwrapped_dialect_impl(dialect)
        is_cast = stored.render_bind_cast and dialect._bind_typing_render_casts
        self.cast = sender.render_bind_cast(bind.type, stored, "") if is_cast else ""  # type: ignore[no-untyped-call]

        # The type that it travels as. None leaves that to the driver.
        carrier: str | None = self.cast.removeprefix("::").partition(" COLLATE ")[0] or None
        if self.is_list and isinstance(stored, ARRAY | AbstractMultiRange):
            # An array cannot hold lists of different lengths.
            carrier = TEXT
        elif not carrier and not _driver(dialect).startswith("psycopg"):
            carrier = _carrier(bind, stored, dialect)
        self.is_typed_by_driver = carrier is None

        sent: Any = type_coerce(bind, _Sent(bind.type, carrier, self.is_list)).typed_expression
        if self.is_list:
            sent.expanding, sent.expand_op, sent.literal_execute = False, None, False
        self.sql = render(sent)
        if carrier:
            self.sql = f"CAST({self.sql} AS {sent.type.get_col_spec()})"

    def literal(self, value: str) -> str:
        """SQL that writes the value, or one item of the list, as a literal."""
        quoted = f"pg_catalog.quote_nullable({value})"
        if not self.is_typed_by_driver:
            return quoted
        name = f"pg_catalog.format_type(pg_catalog.pg_typeof({self.sql}), -1)"
        if self.is_list:
            name = f"pg_catalog.rtrim({name}, '[]')"
        # What the driver leaves untyped is text by now, and its literal is left untyped too.
        cast = f"'::' || NULLIF(NULLIF({name}, 'text'), 'unknown')"
        return f"pg_catalog.concat({quoted}, {cast})"


def _driver(dialect: Dialect) -> str:
    # A statement that is only printed has no driver.
    return getattr(dialect, "driver", "psycopg")


def _carrier(bind: BindParameter[Any], stored: TypeEngine[Any], dialect: Dialect) -> str:
    """For a driver that asks the server which type to encode a value as."""
    is_wrapped = stored.bind_expression(bind) is not None
    if is_wrapped or isinstance(stored, NullType | String | JSON.JSONElementType):
        return TEXT
    # Without the column's length or scale, to which a cast would cut the value.
    return re.sub("[(].*?[)]", "", dialect.type_compiler_instance.process(bind.type))


class _Sent(UserDefinedType[Any]):
    """Prepares a value, or each of a list, as its own type does, and then for its carrier."""

    cache_ok = True

    def __init__(self, own: TypeEngine[Any], carrier: str | None, is_list: bool) -> None:
        self.own, self.carrier, self.is_list = own, carrier, is_list

    def get_col_spec(self, **_: Any) -> str:
        return f"{self.carrier}{'[]' * self.is_list}"

    def bind_processor(self, dialect: Dialect) -> Callable[[Any], Any]:
        prepare: Any = self.own._cached_bind_processor(dialect) or (lambda value: value)
        is_multirange = isinstance(self.own._unwrapped_dialect_impl(dialect), AbstractMultiRange)

        def one(value: Any) -> Any:
            value = prepare(value)
            if self.carrier != TEXT or value is None:
                return value
            return _braced(map(_as_text, value)) if is_multirange else _as_text(value)

        def several(values: Iterable[Any]) -> list[Any]:
            prepared = list(map(one, values))
            return _of_one_type(prepared) if _driver(dialect) == "psycopg" else prepared

        return several if self.is_list else one

    def literal_processor(self, dialect: Dialect) -> Callable[[Any], str] | None:
        write = self.own._cached_literal_processor(dialect)
        if write is None or not self.is_list:
            return write
        return lambda values: f"ARRAY[{', '.join(map(write, values))}]" if values else "'{}'"


def _of_one_type(values: list[Any]) -> list[Any]:
    """psycopg refuses a list of mixed types. Numbers are widened as PostgreSQL widens them."""
    kinds = {type(value) for value in values if value is not None}
    # To psycopg, a time with a zone is of another type than one without.
    zoned = {getattr(value, "tzinfo", None) is None for value in values if value is not None}
    if len(kinds) < 2 and len(zoned) < 2:
        return values
    are_numbers = all(issubclass(kind, int | float | Decimal) for kind in kinds)
    has_floats = any(issubclass(kind, float) for kind in kinds)
    convert = _as_text if not are_numbers else float if has_floats else Decimal
    return [None if value is None else convert(value) for value in values]


def _as_text(value: Any) -> str:
    """As PostgreSQL reads it."""
    if isinstance(value, list | tuple):
        return _braced("NULL" if item is None else _as_element(item) for item in value)
    if isinstance(value, bytes | bytearray | memoryview):
        return f"\\x{value.hex()}"
    if isinstance(value, timedelta):
        return f"{value.days} days {value.seconds:+}.{value.microseconds:06} seconds"
    # The drivers' own ranges, and psycopg's wrappers of JSON and of bytes.
    if hasattr(value, "isempty"):
        ends = ("" if end is None else _as_element(end) for end in (value.lower, value.upper))
        bounds = f"{'(['[value.lower_inc]}{','.join(ends)}{')]'[value.upper_inc]}"
        return "empty" if value.isempty else bounds
    if hasattr(value, "obj"):
        return (
            (value.dumps or json.dumps)(value.obj)
            if hasattr(value, "dumps")
            else _as_text(value.obj)
        )
    if not isinstance(value, WRITTEN_BY_STR):
        raise TypeError(f"an edges query cannot bind a {type(value).__name__} here: give it a type")
    return str(value)


def _as_element(value: Any) -> str:
    text = _as_text(value)
    return (
        text if isinstance(value, list | tuple) else '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'
    )


def _braced(items: Iterable[str]) -> str:
    return "{" + ",".join(items) + "}"
