"""Widen a buffer of any C number type to the kernels' int64 or float64."""

import sys

import cython
from cython.cimports.kpaths.kernels.base import Array, Cost, Count, Id
from cython.cimports.libc.math import floor
from cython.cimports.libc.string import memcpy

from kpaths.errors import ElementTypeError, InvalidValueError

TWO_TO_THE_63 = cython.declare(cython.double, 2.0**63)


class Numbers:
    """A private copy of a one-dimensional buffer, which its owner is thus free to change."""

    def __init__(self, view: memoryview, name: str) -> None:
        order, code = view.format[:-1], view.format[-1]
        if order not in ("", "@", "=", "<", ">", "!") or code not in "bhilqnBHILQNfd":
            raise ElementTypeError(
                f"{name} must hold integers, float32 or float64, not the format {view.format!r}"
            )
        self.is_float = code in "fd"
        self.is_signed = code.islower()
        self.is_big_endian = order in (">", "!") or (order != "<" and sys.byteorder == "big")
        self.width = view.itemsize
        self.count = len(view)
        self.data = Array[cython.uchar]()
        self.data.borrow(view.tobytes())

    def bits_at(self, index: Count) -> cython.ulonglong:
        bits: cython.ulonglong = 0
        for byte in range(self.width):
            place: Count = byte if self.is_big_endian else self.width - 1 - byte
            bits = bits << 8 | self.data[index * self.width + place]
        return bits

    def integer_at(self, index: Count) -> cython.longlong:
        unused: cython.int = 64 - 8 * self.width if self.is_signed else 0
        return cython.cast(cython.longlong, self.bits_at(index) << unused) >> unused

    def real_at(self, index: Count) -> cython.double:
        if not self.is_float:
            if self.is_signed:
                return self.integer_at(index)
            return self.bits_at(index)
        wide: cython.ulonglong = self.bits_at(index)
        narrow: cython.uint = cython.cast(cython.uint, wide)
        single: cython.float = 0
        value: cython.double = 0
        memcpy(cython.address(single), cython.address(narrow), 4)
        memcpy(cython.address(value), cython.address(wide), 8)
        return single if self.width == 4 else value

    def is_native(self) -> bool:
        return self.width == 8 and self.is_big_endian == (sys.byteorder == "big")

    def as_costs(self) -> bytes:
        if self.is_float and self.is_native():
            return self.data.to_bytes()
        costs = Array[Cost](self.count)
        for index in range(self.count):
            costs[index] = self.real_at(index)
        return costs.to_bytes()

    def as_ids(self, name: str) -> bytes:
        if self.is_signed and not self.is_float and self.is_native():
            return self.data.to_bytes()
        ids = Array[Id](self.count)
        for index in range(self.count):
            if self.is_float:
                value = self.real_at(index)
                if value != floor(value) or not -TWO_TO_THE_63 <= value < TWO_TO_THE_63:
                    raise InvalidValueError(f"{name}[{index}] is {value}, not a 64-bit integer")
                ids[index] = cython.cast(Id, value)
            else:
                ids[index] = self.integer_at(index)
                if ids[index] < 0 and not self.is_signed:
                    raise InvalidValueError(f"{name}[{index}] is too large for a 64-bit integer")
        return ids.to_bytes()


def positions(count: Count) -> memoryview:
    """The ids 0, 1, 2, ... as int64."""
    ids = Array[Id](count)
    for index in range(count):
        ids[index] = index
    return memoryview(ids.to_bytes()).cast("q")
