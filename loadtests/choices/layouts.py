"""Posting layouts, by size and by decoding speed."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numba
import numpy as np

from loadtests.choices.measuring import best_seconds, check, print_table
from loadtests.choices.rivals import stream_vbyte, variable_byte
from ngram_index.segments import codec

_QUERIES = 1000
_MOST_BYTES = 5
"""That any layout spends on a posting."""


class Layout(NamedTuple):
    decode: Callable  # (data, offset, count, values), like the engine's.
    data: np.ndarray
    offsets: np.ndarray

    def bytes_of(self, numbers):
        return np.diff(self.offsets, append=len(self.data))[numbers].sum() * self.data.itemsize


def layouts_of(workload):
    postings, lists = workload.postings, workload.lists
    return {
        "raw uint32": Layout(_copy, postings.products, postings.starts),
        "variable byte": _encoded(variable_byte, postings),
        f"Stream VByte ({stream_vbyte.SHUFFLE})": _encoded(stream_vbyte, postings),
        "bit-packed blocks (the engine)": Layout(codec.decode, lists.data, lists.offsets),
    }


def _encoded(rival, postings):
    data = np.zeros(_MOST_BYTES * len(postings.products) + codec.PADDING, np.uint8)
    offsets, at = np.empty(len(postings.starts) - 1, np.uint32), 0
    for n in range(len(offsets)):
        offsets[n], at = at, rival.encode(postings.of(n), data, at)
    return Layout(rival.decode, data[: at + codec.PADDING], offsets)


@numba.njit
def _copy(data, at, count, values):
    source = data[at : at + count]
    for n in range(count):
        values[n] = source[n]


@cache
def _reader(decode):
    """A kernel that decodes some lists: end to end if it is to `keep` them, or else each over the last."""

    @numba.njit
    def read(data, offsets, sizes, numbers, values, keep):
        to = 0
        for n in numbers:
            decode(data, np.int64(offsets[n]), np.int64(sizes[n]), values[to:])
            to += sizes[n] * keep

    return read


def round_trips(layout, workload):
    original, sizes = workload.postings.products, workload.lists.sizes
    values = np.zeros(len(original) + codec.BLOCK, np.uint32)
    _reader(layout.decode)(layout.data, layout.offsets, sizes, np.arange(len(sizes)), values, True)
    return np.array_equal(values[: len(original)], original)


def report(workload):
    layouts, sizes, queries = layouts_of(workload), workload.lists.sizes, workload.queries[:_QUERIES]
    for name, layout in layouts.items():
        check(round_trips(layout, workload), f"The layout {name} does not give back the original lists.")
    numbers, values = workload.lists_read_by(queries), np.empty(sizes.max() + codec.BLOCK, np.uint32)
    seconds = best_seconds(
        {
            name: partial(_reader(decode), data, offsets, sizes, numbers, values, False)
            for name, (decode, data, offsets) in layouts.items()
        }
    )
    print_table(
        "Posting layouts",
        ["Layout", "MB", "Bits a posting", "Bits a posting read", "Million postings a second", "ms a query"],
        [
            [
                name,
                f"{layout.data.nbytes / 1e6:.1f}",
                f"{8 * layout.data.nbytes / sizes.sum():.1f}",
                f"{8 * layout.bytes_of(numbers) / sizes[numbers].sum():.1f}",
                f"{sizes[numbers].sum() / seconds[name] / 1e6:,.0f}",
                f"{seconds[name] / len(queries) * 1e3:.3f}",
            ]
            for name, layout in layouts.items()
        ],
        f"The first two figures are over all lists. The rest are over those that {len(queries):,} queries read, "
        "each decoded whole into one buffer; raw lists are copied. Every decoder gave back every original list.",
    )
