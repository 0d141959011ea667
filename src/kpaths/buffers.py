"""The flat arrays that pass between Python and the kernels."""

from array import array
from typing import NamedTuple, TypeAlias

# Python 3.11 cannot subscript `array`.
Buffer: TypeAlias = bytes | bytearray | memoryview | array  # type: ignore[type-arg]


class Columns(NamedTuple):
    """int64 ids and float64 costs. `reverse_cost` is empty where there is none."""

    id: Buffer
    source: Buffer
    target: Buffer
    cost: Buffer
    reverse_cost: Buffer
