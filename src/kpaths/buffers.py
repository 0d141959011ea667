"""The type of the flat arrays that pass between Python and the kernels."""

from array import array
from typing import Any, TypeAlias

Buffer: TypeAlias = "bytes | bytearray | memoryview | array[Any]"
