"""An inverted index of grams, built by sorting.

A list names a text once for each time that the gram occurs in it, so a gap of zero is a term frequency.
"""

from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from ngram_index.primitives.compiling import Array, kernel
from ngram_index.primitives.instructions import prefetch
from ngram_index.primitives.sorted_arrays import starts_of
from ngram_index.segments.codec import PADDING, encode, size_bound

BATCH = 1 << 13
"""Texts are sorted this many at a time: few enough that their numbers fit 16 bits and the sort fits the cache."""
_RADIX_BITS = 11
_SHARES = 8
"""The lists are encoded in so many shares, side by side."""


class GramLists(NamedTuple):
    grams: Array
    frequencies: Array  # In how many texts each gram occurs.
    sizes: Array  # The length of its list.
    offsets: Array  # Where its first block is in `data`.
    data: Array


class _Runs(NamedTuple):
    """A run is the postings of one gram in one batch."""

    texts: Array  # Counted from the first of the batch.
    starts: Array
    batches: Array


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

    def sort_batch(low: int) -> tuple[Array, Array]:
        return _runs(_sorted_by_gram(occurrences(low, min(low + BATCH, size))), texts[starts[low] :])

    batches = list(parallel_map(sort_batch, range(0, max(size, 1), BATCH)))
    runs = _Runs(
        texts,
        starts_of(np.concatenate([sizes for _, sizes in batches])),
        np.repeat(np.arange(len(batches), dtype=np.uint16), [len(grams) for grams, _ in batches]),
    )
    by_gram = np.concatenate([grams for grams, _ in batches], dtype=np.uint64)
    del batches
    _add_places(by_gram)
    by_gram.sort()

    def encode_share(share: Array) -> GramLists:
        return GramLists(*_encode_lists(runs, share, size.bit_length()))

    if size <= BATCH:
        return [encode_share(by_gram)]
    first_of_gram = by_gram[:: len(by_gram) // _SHARES + 1][1:] >> 32 << 32
    return list(parallel_map(encode_share, np.split(by_gram, by_gram.searchsorted(first_of_gram))))


@kernel
def _add_places(grams: Array) -> None:
    for run in range(len(grams)):
        grams[run] = grams[run] << np.uint64(32) | np.uint64(run)


@kernel
def _sorted_by_gram(keys: Array) -> Array:
    """A radix sort. It is stable, so each gram's texts stay in order and need no sorting themselves."""
    spare, starts, mask = (
        np.empty_like(keys),
        np.zeros((3, 1 << _RADIX_BITS), np.uint32),
        np.uint64((1 << _RADIX_BITS) - 1),
    )
    for at in range(len(keys)):
        for digit in range(3):
            starts[digit, keys[at] >> np.uint64(32 + digit * _RADIX_BITS) & mask] += 1
    for digit in range(3):
        places, shift, total = starts[digit], np.uint64(32 + digit * _RADIX_BITS), 0
        for value in range(len(places)):
            places[value], total = total, total + places[value]
        for at in range(len(keys)):
            bucket = keys[at] >> shift & mask
            spare[places[bucket]] = keys[at]
            places[bucket] += 1
        keys, spare = spare, keys
    return keys


@kernel
def _runs(keys: Array, texts: Array) -> tuple[Array, Array]:
    """The distinct grams and how often each occurs. The keys' other halves go to `texts`."""
    grams, sizes = np.empty(len(keys), np.uint32), np.empty(len(keys), np.uint32)
    count, previous = 0, -1
    for at in range(len(keys)):
        gram = np.uint32(keys[at] >> np.uint64(32)) + 0
        if gram != previous:
            grams[count], sizes[count] = gram, 0
            count, previous = count + 1, gram  # type: ignore[assignment]
        sizes[count - 1] += 1
        texts[at] = np.uint16(keys[at])
    return grams[:count].copy(), sizes[:count].copy()


@kernel
def _encode_lists(runs: _Runs, by_gram: Array, width: int) -> tuple[Array, ...]:
    """`by_gram` is sorted, and has `gram << 32 | run`."""
    grams, sizes = np.empty(len(by_gram), np.uint32), np.empty(len(by_gram), np.uint32)
    count = 0
    for key in by_gram:
        gram, run = np.uint32(key >> np.uint64(32)), np.uint32(key)
        if count == 0 or grams[count - 1] != gram:
            grams[count], sizes[count] = gram, 0
            count += 1
        sizes[count - 1] += runs.starts[run + 1] - runs.starts[run]
    room, longest = PADDING, 0
    for size in sizes[:count]:
        room, longest = room + size_bound(size + 0, width), max(longest, size + 0)

    data, texts = np.empty(room, np.uint8), np.empty(longest, np.uint32)
    frequencies, offsets = np.empty(count, np.uint32), np.empty(count, np.uint32)
    at = next_run = 0
    data[:PADDING] = 0
    for n in range(count):
        size = 0
        while size < sizes[n]:
            run, later = np.uint32(by_gram[next_run]), np.uint32(by_gram[min(next_run + 8, len(by_gram) - 1)])
            prefetch(runs.texts, runs.starts[later] + 0)
            source, target = runs.texts[runs.starts[run] : runs.starts[run + 1]], texts[size:]
            first = runs.batches[run] * BATCH
            for i in range(len(source)):
                target[i] = first + source[i]
            size, next_run = size + len(source), next_run + 1
        repeats = 0
        for i in range(size - 1):
            repeats += texts[i] == texts[i + 1]
        frequencies[n], offsets[n] = size - repeats, at
        data[at : at + size_bound(size, width) + PADDING] = (
            0  # Not all at once: most of the room is never used.
        )
        at = encode(texts[:size], data, at)
    return grams[:count].copy(), frequencies, sizes[:count].copy(), offsets, data[: at + PADDING]
