"""A checksum several times faster than zlib's, as each new connection checks a whole graph."""

from cython.cimports.kpaths.kernels.base import Array, Count
from cython.cimports.kpaths.kernels.graph.checksum import mix
from cython.cimports.libc.stdint import uint64_t

from kpaths.buffers import Buffer


def checksum(data: Buffer, seed: uint64_t = 0) -> int:
    """63 bits that detect damage, though not forgery. The data must be aligned to 8 bytes."""
    whole = len(data) - len(data) % 32
    words = Array[uint64_t]()
    words.borrow(memoryview(data)[:whole])
    # Four lanes, so that the multiplications overlap.
    a: uint64_t = mix(seed, len(data))
    b: uint64_t = 1
    c: uint64_t = 2
    d: uint64_t = 3
    index: Count = 0
    while index < words.size():
        a, b = mix(a, words[index]), mix(b, words[index + 1])
        c, d = mix(c, words[index + 2]), mix(d, words[index + 3])
        index += 4
    for byte in bytes(data[whole:]):
        a = mix(a, byte)
    return mix(mix(mix(mix(a, b), c), d), 0) >> 1
