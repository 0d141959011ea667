"""The type of the flat arrays that pass between Python and the kernels."""

from array import array
from typing import TypeAlias

# Python 3.11 cannot subscript `array`.
Buffer: TypeAlias = bytes | bytearray | memoryview | array  # type: ignore[type-arg]
