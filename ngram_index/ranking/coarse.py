"""The first pass of the default ranking: score matches by their planes and the length of their titles."""

import numpy as np
from numba.typed import List

from ngram_index.primitives.best import PART_SHIFT, PRODUCT_MASK, Best, address_of, in_order, offer, room_for
from ngram_index.primitives.bitsets import NONE, ONE, add, count
from ngram_index.primitives.compiling import Array, inline, kernel, subroutine
from ngram_index.primitives.instructions import lowest_one
from ngram_index.primitives.strings import Strings
from ngram_index.storage.corpus import PartText

_WELL_SHARE = 0.4
_PROMINENT = 0.05
_HALVING_LENGTH = 600.0
_LEAST_PARTIAL_SCORE = 0.15
_LEAST_SHARE_OF_BEST = 0.4
_TILE = 256
"""Blocks that are pruned together, under one bound."""


@kernel
def plane_weights(idfs: Array) -> Array:
    weights, total = np.empty(2 * len(idfs) + 1), max(idfs.sum(), 1e-9)
    for word in range(len(idfs)):
        weights[2 * word] = idfs[word] / total * (1 - _WELL_SHARE)
        weights[2 * word + 1] = idfs[word] / total * _WELL_SHARE
    weights[-1] = _PROMINENT
    return weights


@inline
def _brevity(title_length: int) -> float:
    return _HALVING_LENGTH / (_HALVING_LENGTH + title_length)


@inline
def coarse_score(planes: Array, weights: Array, number: int, title_length: int) -> float:
    total, shift = 0.0, np.uint64(number & 63)
    for plane in range(len(weights)):
        total += weights[plane] * np.int64(planes[plane, number >> 6] >> shift & ONE)
    return total * _brevity(title_length)


@kernel
def best_coarse(
    texts: list[PartText],
    ids: list[Strings],
    planes: Array,
    weights: Array,
    candidates: Array,
    factors: list[Array],
    top_factor: float,
    floor: float,
    size: int,
) -> Best:
    """The best `size` of the candidates that score at least `floor`. A part's `factors`, if any, multiply."""
    best, tile, counters = room_for(size), np.empty(_TILE, np.uint64), np.empty((4, _TILE), np.uint64)
    by_weight = _words_by_weight(weights)
    for n, part in enumerate(texts):
        lengths, first, own_factors = part.text.title_lengths, part.first_block, factors[n]
        end = first + (len(lengths) + 63) // 64
        for start in range(first, end, _TILE):
            blocks = tile[: min(_TILE, end - start)]
            if not _copy(candidates[start:], blocks):
                continue
            # Titles only grow longer, so the tile's first has the most brevity. The last term allows for rounding.
            needed = (
                max(best.scores[0], floor) / (_brevity(lengths[(start - first) * 64] + 0) * top_factor) - 1e-9
            )
            if needed > 0 and not _prune(planes, start, weights, by_weight, needed, blocks, counters):
                break
            for block in range(len(blocks)):
                left = blocks[block]
                while left:
                    number = (start + block) << 6 | lowest_one(left)
                    left &= left - ONE
                    product = number - first * 64
                    score = coarse_score(planes, weights, number, lengths[product] + 0)
                    score *= own_factors[product] if len(own_factors) else 1.0
                    if score >= max(best.scores[0], floor):
                        offer(best, ids, score, address_of(n, part.id_ranks, product))
    return in_order(best, ids)


@kernel
def _words_by_weight(weights: Array) -> Array:
    order = np.empty(len(weights) // 2, np.int64)
    for word in range(len(order)):
        at = word
        while at and weights[2 * order[at - 1]] > weights[2 * word]:
            order[at] = order[at - 1]
            at -= 1
        order[at] = word
    return order


@subroutine
def _copy(source: Array, target: Array) -> bool:
    seen = NONE
    for block in range(len(target)):
        target[block] = source[block]
        seen |= source[block]
    return seen != NONE  # type: ignore[no-any-return]


@subroutine
def _prune(
    planes: Array, start: int, weights: Array, by_weight: Array, needed: float, blocks: Array, counters: Array
) -> bool:
    """Clear the products whose planes cannot add up to `needed`, 64 at a time. False if no product's can."""
    total = 0.0
    for weight in weights:
        total += weight
    if total < needed:
        return False
    for plane in range(len(weights)):
        if total - weights[plane] < needed:
            row = planes[plane, start:]
            for block in range(len(blocks)):
                blocks[block] &= row[block]

    # As in MaxScore, a product needs one of the heavier words. It also needs enough words.
    essential, one, two, three = counters[0], counters[1], counters[2], counters[3]
    for block in range(len(blocks)):
        essential[block] = one[block] = two[block] = three[block] = NONE
    lightest = heaviest = weights[-1]
    fewest_words = 1
    for n in range(len(by_weight)):
        light, heavy = 2 * by_weight[n], 2 * by_weight[len(by_weight) - 1 - n]
        lightest += weights[light] + weights[light + 1]
        heaviest += weights[heavy] + weights[heavy + 1]
        fewest_words += heaviest < needed
        row, mask = planes[light, start:], ~NONE if lightest >= needed else NONE
        for block in range(len(blocks)):
            essential[block] |= row[block] & mask
            three[block] |= two[block] & row[block]
            two[block] |= one[block] & row[block]
            one[block] |= row[block]
    enough = counters[min(fewest_words, 3)]
    for block in range(len(blocks)):
        blocks[block] &= essential[block] & enough[block]
    return True


@kernel
def add_partial(
    texts: list[PartText],
    ids: list[Strings],
    planes: Array,
    weights: Array,
    complete: Array,
    allowed: Array,
    size: int,
) -> tuple[Array, int]:
    """The complete matches and the best `size` partial ones, and how many that is."""
    products, no_factors = np.empty(len(allowed), np.uint64), List()
    for _ in range(len(texts)):
        no_factors.append(np.empty(0, np.float32))
    for block in range(len(products)):
        products[block] = allowed[block] & ~complete[block]
    best = best_coarse(texts, ids, planes, weights, products, no_factors, 1.0, _LEAST_PARTIAL_SCORE, size)
    for block in range(len(products)):
        products[block] = complete[block]
    for n, part in enumerate(texts):
        for at, address in enumerate(best.addresses):
            if address >> PART_SHIFT == n and best.scores[at] >= _LEAST_SHARE_OF_BEST * best.scores[0]:
                add(products, part.first_block * 64 + (address & PRODUCT_MASK))
    return products, count(products)
