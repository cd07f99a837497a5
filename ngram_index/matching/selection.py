"""From a query's alternatives to its matches, in one call of a kernel."""

import sys
from typing import NamedTuple

import numpy as np

from ngram_index.matching.candidates import gather
from ngram_index.matching.lists import idf_shares, sources_of
from ngram_index.matching.plan import Plan
from ngram_index.matching.terms import Resolved, resolve
from ngram_index.primitives.best import PART_SHIFT, PRODUCT_MASK
from ngram_index.primitives.bitsets import NONE, add
from ngram_index.primitives.compiling import Array, kernel
from ngram_index.primitives.sorted_arrays import position
from ngram_index.primitives.strings import Strings
from ngram_index.ranking.coarse import Scored, best_coarse, coarse_scores
from ngram_index.storage.corpus import PartLexicon, PartText

PARTIAL_MATCHES = 100
"""How many of the best partial matches join a set that is too small."""
ANY_WORD = -1
"""As `wanted`: every product with one of the words is a match."""
_LEAST_PARTIAL_SCORE = 0.15
_LEAST_SHARE_OF_BEST = 0.4


class Selected(NamedTuple):
    resolved: Resolved
    shares: Array  # Of the query's IDF, by word.
    scored: Scored
    products: Array
    with_all: Array  # Those that have all the words that any product has.
    total_with_all: int
    found_all: bool  # Some product has each word.


@kernel
def select(
    lexicons: list[PartLexicon],
    texts: list[PartText],
    ids: list[Strings],
    live: Array,
    size: int,
    terms: Array,
    alternatives: Array,
    words: int,
    required: int,
    strong_fields: int,
    allowed: Array,
    wanted: int,
) -> Selected:
    """The allowed products that have all the words. If those are fewer than `wanted`, the best others as well."""
    plan = Plan(alternatives, resolve(lexicons, terms))
    sources, phrases = sources_of(texts, plan, required, strong_fields)
    shares = idf_shares(lexicons, texts, sources, phrases, live, size, words)
    partial = sys.maxsize if wanted == ANY_WORD else max(PARTIAL_MATCHES, wanted)
    bar = 0.0 if wanted == ANY_WORD else _LEAST_PARTIAL_SCORE if wanted else np.inf
    bits, numbers, levels = gather(texts, sources, phrases, shares, allowed, bar, partial)
    scored = coarse_scores(texts, numbers, levels, shares)

    total_with_all, found_all = 0, True
    for has_all in scored.has_all:
        total_with_all += has_all
    for word in range(words):
        found_all &= shares[word] > 0 or not required >> word & 1
    if total_with_all == len(numbers):
        return Selected(plan.resolved, shares, scored, bits, bits, total_with_all, found_all)
    if wanted != ANY_WORD:
        kept = _with_best_partial(texts, ids, scored, partial) if total_with_all < wanted else scored.has_all
        scored = _only(scored, kept)
        bits[:] = NONE
        for number in scored.numbers:
            add(bits, number)
    with_all = bits if total_with_all == len(scored.numbers) else np.zeros(len(bits), np.uint64)
    for slot in range(len(scored.numbers) if total_with_all < len(scored.numbers) else 0):
        if scored.has_all[slot]:
            add(with_all, scored.numbers[slot])
    return Selected(plan.resolved, shares, scored, bits, with_all, total_with_all, found_all)


@kernel
def _with_best_partial(texts: list[PartText], ids: list[Strings], scored: Scored, size: int) -> Array:
    """By slot, whether a product has all the words or is one of the best `size` that do not."""
    kept, partial = scored.has_all.copy(), np.empty(len(scored.scores))
    for slot in range(len(partial)):
        partial[slot] = -1.0 if kept[slot] else scored.scores[slot]
    scores, addresses = best_coarse(texts, ids, scored.numbers, partial, _LEAST_PARTIAL_SCORE, size)
    floor = 0.0
    for score in scores:
        floor = max(floor, _LEAST_SHARE_OF_BEST * score)
    for n, address in enumerate(addresses):
        if scores[n] >= floor:
            number = 64 * texts[address >> PART_SHIFT].first_block + (address & PRODUCT_MASK)
            kept[position(scored.numbers, number)] = True
    return kept


@kernel
def _only(scored: Scored, kept: Array) -> Scored:
    """Move the kept products to the front."""
    numbers, scores, has_all = scored
    size = 0
    for slot in range(len(numbers)):
        if kept[slot]:
            numbers[size], scores[size], has_all[size] = numbers[slot], scores[slot], has_all[slot]
            size += 1
    return Scored(numbers[:size], scores[:size], has_all[:size])
