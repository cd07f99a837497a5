"""Block-Max MaxScore, a window of products at a time.

In each window, the longest lists whose block maxima together cannot beat the leaders are *optional*. The other
lists are added up to give candidates, and the optional ones are only probed, while a candidate can still win.
"""

from typing import NamedTuple

import numba
import numpy as np

from loadtests.choices.rivals.leaders import admit, admitted, no_leaders
from ngram_index.primitives.instructions import lowest_one
from ngram_index.primitives.sorted_arrays import gallop, position

BLOCK = 64
_WINDOW = 4096
_ONE = np.uint64(1)

_CURSOR = np.dtype(
    [("weight", np.float64), ("at", np.int64), ("start", np.int64), ("end", np.int64), ("blocks", np.int64)],
    align=True,
)


class Blocks(NamedTuple):
    firsts: np.ndarray  # By list.
    last_products: np.ndarray
    maxima: np.ndarray


def blocks_of(lists):
    counts = -(-np.diff(lists.starts) // BLOCK)
    firsts = counts.cumsum() - counts
    starts = np.repeat(lists.starts[:-1] - firsts * BLOCK, counts) + np.arange(counts.sum()) * BLOCK
    last_products = lists.products[np.append(starts[1:], len(lists.products)) - 1]
    return Blocks(firsts, last_products, np.maximum.reduceat(lists.impacts, starts))


@numba.njit
def search(lists, blocks, product_count, query, size, margin):
    """Optional lists may add up to `margin` of the score to beat. At 1, the textbook's, every candidate is probed."""
    products, impacts, cursors = lists.products, lists.impacts, _longest_first(lists, blocks, query)
    bounds = np.zeros(len(cursors) + 1)  # The most that the first so many lists add to a score.
    sums, seen = np.zeros(_WINDOW), np.zeros(_WINDOW // 64, np.uint64)
    (scores, leaders), floor = no_leaders(size), 0.0
    for low in range(0, product_count, _WINDOW):
        optional = 0
        for g in range(len(cursors)):
            bounds[g + 1] = bounds[g] + _skip_to_window(cursors[g], products, blocks, low)
            optional += bounds[g + 1] <= floor * margin
        if bounds[-1] <= floor:
            continue
        for g in range(optional, len(cursors)):
            _add_window(cursors[g], products, impacts, low, sums, seen)
        for word in range(len(seen)):
            left, seen[word] = seen[word], 0
            while left:
                slot = np.uint64(64 * word + lowest_one(left))
                left &= left - _ONE
                product, score, unread = low + np.int64(slot), sums[slot], optional
                sums[slot] = 0
                while unread and score + bounds[unread] > floor:
                    unread -= 1
                    cursor = cursors[unread]
                    cursor.at = gallop(products, product, cursor.at, cursor.end)
                    if products[cursor.at] == product:
                        score += cursor.weight * impacts[cursor.at]
                if score > floor:
                    floor = admit(scores, leaders, score, product)
    return admitted(scores, leaders)


@numba.njit
def _longest_first(lists, blocks, query):
    """The longer a list, the less its gram weighs."""
    cursors = np.empty(len(query.grams), _CURSOR)
    for g, weight in enumerate(query.weights):
        place = 0
        for other, other_weight in enumerate(query.weights):
            place += other_weight < weight or (other_weight == weight and other < g)
        n, cursor = position(lists.grams, query.grams[g] + 0), cursors[place]
        cursor.weight, cursor.blocks = weight, blocks.firsts[n]
        cursor.at, cursor.start, cursor.end = lists.starts[n], lists.starts[n], lists.starts[n + 1]
    return cursors


@numba.njit(inline="always")
def _skip_to_window(cursor, products, blocks, low):
    """Pass the blocks before the window. Returns the most that the list adds to a score within it."""
    block = cursor.blocks + (cursor.at - cursor.start) // BLOCK
    while blocks.last_products[block] < low:
        block += 1
    cursor.at = max(cursor.at, cursor.start + (block - cursor.blocks) * BLOCK)
    if products[cursor.at] >= low + _WINDOW:
        return 0.0
    most = blocks.maxima[block]
    while blocks.last_products[block] < low + _WINDOW:
        block += 1
        most = max(most, blocks.maxima[block])
    return cursor.weight * most


@numba.njit(inline="always")
def _add_window(cursor, products, impacts, low, sums, seen):
    at, weight = np.uint64(gallop(products, low, cursor.at, cursor.end)), cursor.weight
    while products[at] < low + _WINDOW:
        slot = np.uint64(products[at] - low)
        sums[slot] += weight * impacts[at]
        seen[slot >> np.uint64(6)] |= _ONE << (slot & np.uint64(63))
        at += _ONE
    cursor.at = at
