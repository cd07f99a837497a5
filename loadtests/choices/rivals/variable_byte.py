"""Gaps in seven bits a byte, lowest first. The eighth bit says that more follow."""

import numba
import numpy as np

_ONE = np.uint64(1)  # Unsigned places spare Numba its check for negative ones.


@numba.njit
def encode(values, data, at):
    previous = 0
    for value in values:
        gap, previous = value - previous, np.int64(value)
        while gap >= 128:
            data[at] = gap & 127 | 128
            gap, at = gap >> 7, at + 1
        data[at] = gap
        at += 1
    return at


@numba.njit
def decode(data, offset, count, values):
    at, value = np.uint64(offset), 0
    for n in range(count):
        byte, shift = np.int64(data[at]), 0
        while byte >= 128:
            value += (byte & 127) << shift
            at, shift = at + _ONE, shift + 7
            byte = np.int64(data[at])
        value += byte << shift
        values[n] = value
        at += _ONE
