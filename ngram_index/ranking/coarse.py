"""The first pass of the default ranking: score matches by the words they have and the length of their titles."""

from typing import NamedTuple

import numpy as np

from ngram_index.primitives.best import Best, address_of, offer, room_for
from ngram_index.primitives.compiling import Array, kernel, routine, subroutine
from ngram_index.primitives.sorted_arrays import gallop
from ngram_index.storage.corpus import PartText, Tables

MATCHED, WELL, PROMINENT = 1, 2, 4
"""How a product matches a word: at all, well, and with a word that stands out in its title."""
WEAK_SHARE = 0.6
"""Of a word's points, for matching it at all."""
_PROMINENT_POINTS = 0.05
_HALVING_LENGTH = 600.0
_BISECTIONS = 12


class Scored(NamedTuple):
    """Some products, in three columns."""

    numbers: Array  # Ascending places in a bitset.
    scores: Array
    has_all: Array  # Of the query's words that any product has.


@routine
def coarse_scores(texts: list[PartText], numbers: Array, levels: Array, shares: Array) -> Scored:
    scores, size = np.zeros(len(numbers), np.float32), len(numbers)
    in_all, in_any = np.full(size, MATCHED, np.uint8), np.zeros(size, np.uint8)
    for word in range(len(shares)):
        if shares[word]:
            own, weak, full = levels[word], np.float32(shares[word] * WEAK_SHARE), np.float32(shares[word])
            for slot in range(size):
                scores[slot] += full if own[slot] & WELL else weak if own[slot] & MATCHED else np.float32(0)
                in_all[slot] &= own[slot]
                in_any[slot] |= own[slot]
    for slot in range(size):
        scores[slot] += np.float32(_PROMINENT_POINTS) if in_any[slot] & PROMINENT else np.float32(0)
    start = 0
    for part in texts:
        for length, end_of_length in enumerate(part.length_ends):
            end = gallop(numbers, 64 * part.first_block + end_of_length, start, size)
            run, brevity = scores[start:end], np.float32(_HALVING_LENGTH / (_HALVING_LENGTH + length))
            for slot in range(len(run)):
                run[slot] *= brevity
            start = end
    return Scored(numbers, scores, in_all)


@kernel
def best_coarse(corpus: Tables, numbers: Array, scores: Array, least: float, size: int) -> Best:
    """A heap of the best `size` of the products that score at least `least`."""
    texts, ids = corpus.texts, corpus.ids
    best, floor, part = room_for(size), _floor(scores, least, size), 0
    for slot in range(len(scores)):
        if scores[slot] >= floor:
            while part + 1 < len(texts) and numbers[slot] >= 64 * texts[part + 1].first_block:
                part += 1
            product = numbers[slot] - 64 * texts[part].first_block
            offer(best, ids, np.float64(scores[slot]), address_of(part, texts[part].id_ranks, product))
    return best


@subroutine
def _floor(scores: Array, least: float, size: int) -> float:
    """A score that the best `size` reach and few others do. Counting with vectors is far cheaper than a heap."""
    low, step = np.float32(least), np.float32(1)
    for _ in range(_BISECTIONS):
        count, middle = np.int32(0), low + step
        for slot in range(len(scores)):
            count = np.int32(count + np.int32(scores[slot] >= middle))
        if count >= size:
            low = middle
        if size <= count <= size + size // 8:
            break
        step *= np.float32(0.5)
    return low  # type: ignore[return-value]
