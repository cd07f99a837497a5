"""The exact best products by gram BM25 or TF-IDF.

Lists are added term at a time into 16-bit accumulators, one cache-sized window of products after another.
Weights are rounded up and a repeated gram counts in full, so an accumulator gives an upper bound. Only the
products whose bound reaches the scores already held are then scored exactly.
"""

import numpy as np

from ngram_index.primitives.best import Best, address_of, in_order, offer, room_for
from ngram_index.primitives.bitsets import ONE
from ngram_index.primitives.compiling import Array, inline, kernel, subroutine
from ngram_index.primitives.instructions import at_least, lowest_one
from ngram_index.primitives.sorted_arrays import position
from ngram_index.primitives.strings import Strings
from ngram_index.ranking.gram_scores import GramQuery, gram_score, occurrence_factor, workspace_for
from ngram_index.segments.codec import BLOCK, decode_block
from ngram_index.storage.corpus import PartGrams, PartText

WINDOW = 1 << 14
_FULL = 0xFFFF
_QUERY_POINTS = 1 << 13
"""What a query's weights are scaled to add up to."""

_CURSOR = np.dtype([(name, np.int64) for name in ("points", "offset", "undecoded", "at", "size")], align=True)


@kernel
def best_by_grams(
    grams: list[PartGrams],
    texts: list[PartText],
    ids: list[Strings],
    query: GramQuery,
    allowed: Array,
    size: int,
) -> tuple[Best, Array]:
    """The best `size` of the allowed products, and a bitset of all those that have any of the grams."""
    best, matched, space = room_for(size), np.zeros(len(allowed), np.uint64), workspace_for(query)
    cursors, decoded = np.empty(len(query.grams), _CURSOR), np.empty((len(query.grams), BLOCK), np.uint32)
    sums, scale = np.zeros(WINDOW, np.uint16), _QUERY_POINTS / max(query.weights.sum(), 1e-9)
    for n, part in enumerate(texts):
        lists, lengths = grams[n].lists, part.text.title_lengths
        for g in range(len(cursors)):
            found, cursor = position(lists.grams, query.grams[g] + 0), cursors[g]
            cursor.points, cursor.at, cursor.size = int(query.weights[g] * scale) + 1, 0, 0
            cursor.offset, cursor.undecoded = (
                (lists.offsets[found] + 0, lists.sizes[found] + 0) if found >= 0 else (0, 0)
            )
        for start in range(0, len(lengths), WINDOW):
            for g in range(len(cursors)):
                accumulate(lists.data, cursors[g:], decoded[g], start + WINDOW, sums)
            floor, floor_length, floor_score = 1, -1, 0.0
            for first in range(start, min(start + WINDOW, len(lengths)), 64):
                block = part.first_block + (first >> 6)
                matched[block] = at_least(sums, first - start, 1) & allowed[block]
                if lengths[first] != floor_length or best.scores[0] != floor_score:
                    floor_length, floor_score = lengths[first] + 0, best.scores[0]
                    floor = _floor(floor_score * scale / occurrence_factor(query, 1, floor_length))
                left = at_least(sums, first - start, floor) & allowed[block]
                while left:
                    product = first + lowest_one(left)
                    left &= left - ONE
                    offer(
                        best,
                        ids,
                        gram_score(query, part, product, space),
                        address_of(n, part.id_ranks, product),
                    )
            sums[:] = 0
    return in_order(best, ids), matched


@inline
def _floor(points: float) -> int:
    return int(min(max(points, 1.0), _FULL))


@subroutine
def accumulate(data: Array, cursors: Array, decoded: Array, end: int, sums: Array) -> None:
    """Add the first cursor's points to the products of its list that come before `end`."""
    cursor = cursors[0]
    points, at, size = cursor.points, cursor.at, cursor.size
    while True:
        if at == size:
            if cursor.undecoded == 0:
                break
            previous = decoded[size - 1] + 0 if size else 0
            at, size = 0, min(BLOCK, cursor.undecoded)
            cursor.offset = decode_block(data, cursor.offset, size, previous, decoded)
            cursor.undecoded -= size
        if decoded[size - 1] < end:
            for product in decoded[at:size]:
                sums[product & (WINDOW - 1)] = min(sums[product & (WINDOW - 1)] + points, _FULL)
            at = size
        else:
            while decoded[np.uint64(at)] < end:
                product = decoded[np.uint64(at)]
                sums[product & (WINDOW - 1)] = min(sums[product & (WINDOW - 1)] + points, _FULL)
                at += 1
            break
    cursor.at, cursor.size = at, size
