"""Keep the best few of many scored products, with ties broken by id.

A product travels as an *address*: part << 40 | place of its id in that part << 20 | product. Within a part,
addresses therefore sort as ids do.
"""

from typing import NamedTuple

import numpy as np

from ngram_index.primitives.compiling import Array, inline, kernel, subroutine
from ngram_index.primitives.strings import Strings, compare, string

PART_SHIFT, RANK_SHIFT, PRODUCT_MASK = 40, 20, (1 << 20) - 1


class Best(NamedTuple):
    """A heap with the worst on top until it is sorted. Places not yet taken score minus infinity."""

    scores: Array
    addresses: Array


@inline
def address_of(part: int, id_ranks: Array, product: int) -> int:
    return part << PART_SHIFT | id_ranks[product] << RANK_SHIFT | product  # type: ignore[no-any-return]


@kernel
def room_for(size: int) -> Best:
    return Best(np.full(max(size, 1), -np.inf), np.zeros(max(size, 1), np.int64))


@subroutine
def _id_follows(ids: list[Strings], a: int, b: int) -> bool:
    first = string(ids[a >> PART_SHIFT], a >> RANK_SHIFT & PRODUCT_MASK)
    return compare(first, string(ids[b >> PART_SHIFT], b >> RANK_SHIFT & PRODUCT_MASK)) > 0


@inline
def _is_worse(ids: list[Strings], score: float, address: int, other_score: float, other: int) -> bool:
    if score != other_score:
        return score < other_score
    return (
        address > other if address >> PART_SHIFT == other >> PART_SHIFT else _id_follows(ids, address, other)
    )


@subroutine
def _sink(best: Best, ids: list[Strings], size: int, score: float, address: int) -> None:
    scores, addresses = best
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and _is_worse(
            ids, scores[child + 1], addresses[child + 1], scores[child], addresses[child]
        ):
            child += 1
        if not _is_worse(ids, scores[child], addresses[child], score, address):
            break
        scores[at], addresses[at] = scores[child], addresses[child]
        at = child
    scores[at], addresses[at] = score, address


@subroutine
def offer(best: Best, ids: list[Strings], score: float, address: int) -> None:
    if _is_worse(ids, best.scores[0], best.addresses[0], score, address):
        _sink(best, ids, len(best.scores), score, address)


@kernel
def in_order(best: Best, ids: list[Strings]) -> Best:
    """Sort the heap, best first, and leave out the places that were never taken."""
    scores, addresses = best
    taken = 0
    for size in range(len(scores) - 1, -1, -1):
        score, address = scores[size], addresses[size]
        scores[size], addresses[size] = scores[0], addresses[0]
        taken += scores[0] > -np.inf
        if size:
            _sink(best, ids, size, score, address)
    return Best(scores[:taken], addresses[:taken])


@kernel
def sorted_best(unsorted: Best, ids: list[Strings]) -> Best:
    best = room_for(len(unsorted.scores))
    for n in range(len(unsorted.scores)):
        offer(best, ids, unsorted.scores[n], unsorted.addresses[n])
    return in_order(best, ids)
