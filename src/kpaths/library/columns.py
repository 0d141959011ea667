"""Turn a caller's arrays and rows into the columns that the kernels borrow."""

from array import array
from collections.abc import Iterable, Sequence
from math import inf
from typing import Any

from kpaths.buffers import Buffer, Columns
from kpaths.errors import ElementTypeError, InvalidValueError, LengthError
from kpaths.kernels.graph.convert import Numbers, positions


def columns_from_arrays(
    id: Any | None, source: Any, target: Any, cost: Any, reverse_cost: Any | None
) -> Columns:
    source = id_column(source, "source")
    rows = len(source)
    return Columns(
        positions(rows) if id is None else id_column(id, "id", rows),
        source,
        id_column(target, "target", rows),
        *cost_columns(cost, reverse_cost, rows),
    )


def columns_from_rows(rows: Iterable[Sequence[Any]]) -> Columns:
    id, source, target, cost, reverse_cost = [], [], [], [], []
    for number, row in enumerate(rows):
        fields = fields_of(row, f"row {number}", "(id, source, target, cost[, reverse_cost])", 4, 5)
        id.append(fields[0])
        source.append(fields[1])
        target.append(fields[2])
        cost.append(fields[3])
        reverse_cost.append(fields[4] if len(fields) == 5 else -1.0)
    return columns_from_arrays(id, source, target, cost, reverse_cost)


def fields_of(row: Any, name: str, form: str, fewest: int, most: int) -> tuple[Any, ...]:
    try:
        fields = tuple(row)
    except TypeError:
        raise ElementTypeError(f"{name} is {row!r}, not {form}") from None
    if not fewest <= len(fields) <= most:
        raise LengthError(f"{name} has {len(fields)} fields, not {form}")
    return fields


def cost_columns(cost: Any, reverse_cost: Any | None, rows: int) -> tuple[Buffer, Buffer]:
    reverse = b"" if reverse_cost is None else cost_column(reverse_cost, "reverse_cost", rows)
    return cost_column(cost, "cost", rows), reverse


def id_column(values: Any, name: str, rows: int | None = None) -> Buffer:
    if (numbers := _numbers(values, name)) is not None:
        return _of_length(memoryview(numbers.as_ids(name)).cast("q"), name, rows)
    ids = array("q", (_as_id(value, name, index) for index, value in enumerate(values)))
    return _of_length(ids, name, rows)


def cost_column(values: Any, name: str, rows: int | None = None) -> Buffer:
    if (numbers := _numbers(values, name)) is not None:
        return _of_length(memoryview(numbers.as_costs()).cast("d"), name, rows)
    costs = array("d", (as_cost(value, name, index) for index, value in enumerate(values)))
    return _of_length(costs, name, rows)


def as_cost(value: Any, name: str, index: object = None) -> float:
    if not hasattr(value, "__float__") or isinstance(value, str | bytes):
        subject = name if index is None else f"{name}[{index}]"
        raise ElementTypeError(f"{subject} is {value!r}, not a number")
    try:
        return float(value)
    except OverflowError:
        return inf if value > 0 else -inf


def _as_id(value: Any, name: str, index: int) -> int:
    if abs(as_cost(value, name, index)) < inf and value == int(value) and -(2**63) <= value < 2**63:
        return int(value)
    raise InvalidValueError(f"{name}[{index}] is {value}, not a 64-bit integer")


def _numbers(values: Any, name: str) -> Numbers | None:
    """The values as a buffer, or None where they have to be read one by one."""
    if not isinstance(values, Iterable) and not hasattr(values, "__getitem__"):
        raise ElementTypeError(f"{name} must be an array or a sequence, not {values!r}")
    try:
        # A pandas or Arrow column is no buffer itself, but has one.
        view = memoryview(values.__array__() if hasattr(values, "__array__") else values)
    except (TypeError, ValueError):
        return None
    if view.ndim != 1:
        raise LengthError(f"{name} must have one dimension, not {view.ndim}")
    if getattr(getattr(values, "mask", None), "any", bool)():
        raise InvalidValueError(f"{name} has masked values")
    return None if view.format == "O" else Numbers(view, name)


def _of_length(column: "memoryview[Any] | array[Any]", name: str, rows: int | None) -> Buffer:
    if rows is not None and len(column) != rows:
        raise LengthError(f"{name} has length {len(column)}, but there are {rows} edges")
    return column
