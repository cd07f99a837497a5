"""Sets of small integers as arrays of uint64, one bit each. A `block` is one uint64: 64 members."""

import numpy as np

from ngram_index.primitives.compiling import Array, Bits, inline, kernel, subroutine
from ngram_index.primitives.instructions import count_ones, lowest_one

ONE: Bits = np.uint64(1)
NONE: Bits = np.uint64(0)


def empty(size: int) -> Array:
    return np.zeros((size + 63) >> 6, np.uint64)


def full(size: int) -> Array:
    bits = ~empty(size)
    if size & 63:
        bits[-1] = (1 << (size & 63)) - 1
    return bits


@kernel
def members(bits: Array) -> Array:
    found = np.empty(count(bits), np.int64)
    write_members(bits, found)
    return found


@subroutine
def write_members(bits: Array, found: Array) -> None:
    size = 0
    for block in range(len(bits)):
        left = bits[block]
        while left:
            found[np.uint64(size)] = block << 6 | lowest_one(left)
            left, size = left & (left - ONE), size + 1


def includes(bits: Array, member: int) -> bool:
    return bool(bits.item(member >> 6) >> (member & 63) & 1)


@inline
def bit(member: int) -> Bits:
    return ONE << np.uint64(member & 63)


@inline
def has(bits: Array, member: int) -> bool:
    return bits[member >> 6] & bit(member) != NONE  # type: ignore[no-any-return]


@inline
def add(bits: Array, member: int) -> None:
    bits[member >> 6] |= bit(member)


@kernel
def add_all(bits: Array, new: Array) -> None:
    for member in new:
        add(bits, member)


@kernel
def without(bits: Array, gone: Array) -> Array:
    left = bits.copy()
    for member in gone:
        left[member >> 6] &= ~bit(member)
    return left


@kernel
def count(bits: Array) -> int:
    total = 0
    for block in range(len(bits)):
        total += count_ones(bits[block])
    return total
