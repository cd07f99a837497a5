"""An inverted index of grams. Texts are grouped by gram a batch at a time, and the batches are merged.

A list names a text once for each time that the gram occurs in it, so a gap of zero is a term frequency.
"""

from collections.abc import Callable, Iterable
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from ngram_index.primitives.compiling import Array, Bits, inline, kernel, subroutine
from ngram_index.primitives.instructions import prefetch
from ngram_index.primitives.sorted_arrays import lower_bound, starts_of
from ngram_index.segments.codec import PADDING, encode, size_bound

BATCH = 1 << 13
"""Texts are grouped this many at a time: few enough that their numbers fit 16 bits and their grams the cache."""
_GRAM, _COUNT = range(2)
_NO_GRAM = 1 << 32
_SHARES = 8
"""The lists are encoded in so many shares, side by side."""


class GramLists(NamedTuple):
    grams: Array
    frequencies: Array  # In how many texts each gram occurs.
    sizes: Array  # The length of its list.
    offsets: Array  # Where its first block is in `data`.
    data: Array


class _Runs(NamedTuple):
    """A run is the postings of one gram in one batch. They are in the order of batches, then of grams."""

    grams: Array
    starts: Array
    texts: Array  # Counted from the first of the batch.
    firsts: Array  # By batch, its first run.


Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


def invert(occurrences: Callable[[int, int], Array], counts: Array, parallel_map: Mapper = map) -> GramLists:
    """Index texts with so many grams each. `occurrences(low, high)` gives `gram << 32 | text - low` for some."""
    first, *others = shares = _encoded_shares(occurrences, counts, parallel_map)
    for share, start in zip(others, accumulate(len(share.data) for share in shares), strict=False):
        share.offsets[:] += start
    return GramLists(*map(np.concatenate, zip(*shares, strict=True))) if others else first


def _encoded_shares(
    occurrences: Callable[[int, int], Array], counts: Array, parallel_map: Mapper
) -> list[GramLists]:
    size, starts = len(counts), starts_of(counts)
    texts = np.empty(starts[-1], np.uint16)

    def group_batch(low: int) -> tuple[Array, Array]:
        return runs_of(occurrences(low, min(low + BATCH, size)), texts[starts[low] :])

    batches = list(parallel_map(group_batch, range(0, max(size, 1), BATCH)))
    grams, sizes = zip(*batches, strict=True)
    firsts = np.fromiter(accumulate(map(len, grams), initial=0), np.int64)
    runs = _Runs(np.concatenate(grams), starts_of(np.concatenate(sizes)), texts, firsts)
    bounds = [0, *(_dividers(*batches[len(batches) // 2]) if size > BATCH else ()), _NO_GRAM]
    del batches, grams, sizes

    def encode_share(share: tuple[int, int]) -> GramLists:
        return GramLists(*_encode_lists(runs, *share, size.bit_length()))

    return list(parallel_map(encode_share, pairwise(bounds)))


def _dividers(grams: Array, sizes: Array) -> list[int]:
    """The grams that cut a batch into equal shares."""
    cuts = sizes.cumsum().searchsorted(np.arange(1, _SHARES) * int(sizes.sum()) // _SHARES)
    return grams[cuts].tolist() if len(grams) else []


def runs_of(occurrences: Array, texts: Array) -> tuple[Array, Array]:
    """The distinct grams, in order, and how often each occurs. Their texts go to `texts`, run after run."""
    table, slots, distinct = _counted(occurrences)
    distinct.sort()
    return _deal(occurrences, table, slots, distinct, texts)


@kernel
def _counted(occurrences: Array) -> tuple[Array, Array, Array]:
    """A hash table of grams, each occurrence's slot in it, and `gram << 32 | slot` for each gram."""
    slots, room = np.empty(len(occurrences), np.uint32), 64
    while room < min(2 * len(occurrences), len(occurrences) // 5 + 4096):
        room *= 2
    table = np.zeros((room, 2), np.uint32)
    while not _count(occurrences, table, slots):
        table = np.zeros((2 * len(table), 2), np.uint32)
    distinct, size = np.empty(len(table), np.uint64), 0
    for slot in range(len(table)):  # An empty slot is written and then written over, which spares a branch.
        distinct[size] = table[slot, _GRAM] << 32 | slot
        size += table[slot, _COUNT] > 0
    return table, slots, distinct[:size]


@inline
def _home(occurrence: Bits, mask: Bits) -> Bits:
    return (occurrence >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(36) & mask


@subroutine
def _count(occurrences: Array, table: Array, slots: Array) -> bool:
    """False if the grams fill half of the table."""
    free, mask = len(table) // 2, np.uint64(len(table) - 1)
    for at in range(len(occurrences)):
        prefetch(table, 2 * np.int64(_home(occurrences[np.uint64(min(at + 24, len(occurrences) - 1))], mask)))
        gram, slot = occurrences[at] >> np.uint64(32), _home(occurrences[at], mask)
        while table[slot, _GRAM] != gram:
            if table[slot, _COUNT]:
                slot = slot + np.uint64(1) & mask
            elif free:
                table[slot, _GRAM], free = gram, free - 1
            else:
                return False
        table[slot, _COUNT] += 1
        slots[at] = slot
    return True


@kernel
def _deal(
    occurrences: Array, table: Array, slots: Array, distinct: Array, texts: Array
) -> tuple[Array, Array]:
    grams, sizes = np.empty(len(distinct), np.uint32), np.empty(len(distinct), np.uint32)
    places, total = np.empty(len(table), np.uint32), 0
    for run in range(len(distinct)):
        slot = np.uint32(distinct[run])
        grams[run], sizes[run], places[slot] = table[slot, _GRAM], table[slot, _COUNT], total
        total += sizes[run]
    for at in range(len(occurrences)):
        slot = slots[at]
        place = places[slot]
        texts[place], places[slot] = np.uint16(occurrences[at]), place + 1
    return grams, sizes


@kernel
def _encode_lists(runs: _Runs, low: int, high: int, width: int) -> tuple[Array, ...]:
    """The lists of the grams from `low` up to, but not including, `high`."""
    cursors, heads = runs.firsts[:-1].copy(), np.empty(len(runs.firsts) - 1, np.int64)
    most = postings = 0
    for batch in range(len(cursors)):
        cursors[batch] = lower_bound(runs.grams, low, cursors[batch], runs.firsts[batch + 1])
        end = lower_bound(runs.grams, high, cursors[batch], runs.firsts[batch + 1])
        heads[batch] = _head(runs, batch, cursors[batch])
        most += end - cursors[batch]
        postings = postings + runs.starts[end] - runs.starts[cursors[batch]]
    # Most of this room is never touched, and so takes no memory.
    data = np.empty(size_bound(postings, width) + most * size_bound(1, width) + PADDING, np.uint8)
    grams, frequencies = np.empty(most, np.uint32), np.empty(most, np.uint32)
    sizes, offsets = np.empty(most, np.uint32), np.empty(most, np.uint32)
    texts = np.empty(postings, np.uint32)
    n = at = 0
    data[:PADDING] = 0
    while True:
        gram = high
        for batch in range(len(heads)):
            gram = min(gram, heads[batch])
        if gram == high:
            return grams[:n], frequencies[:n], sizes[:n], offsets[:n], data[: at + PADDING]
        size, repeats = _gather(runs, gram, cursors, heads, texts), 0
        for i in range(size - 1):
            repeats += texts[i] == texts[i + 1]
        grams[n], frequencies[n], sizes[n], offsets[n] = gram, size - repeats, size, at
        data[at : at + size_bound(size, width) + PADDING] = 0
        n, at = n + 1, encode(texts[:size], data, at)


@inline
def _head(runs: _Runs, batch: int, run: int) -> int:
    return runs.grams[run] + 0 if run < runs.firsts[batch + 1] else _NO_GRAM


@subroutine
def _gather(runs: _Runs, gram: int, cursors: Array, heads: Array, texts: Array) -> int:
    """Copy out a gram's texts from the batches whose next run is its, and return how many there are."""
    size = 0
    for batch in range(len(heads)):
        if heads[batch] == gram:
            run = cursors[batch]
            source, target = runs.texts[runs.starts[run] : runs.starts[run + 1]], texts[size:]
            prefetch(runs.texts, runs.starts[run + 1] + 32)
            for i in range(len(source)):
                target[i] = batch * BATCH + source[i]
            size, cursors[batch], heads[batch] = size + len(source), run + 1, _head(runs, batch, run + 1)
    return size
