"""The second pass of the default ranking: read each of the best candidates, and weigh what it says."""

from typing import NamedTuple

import numpy as np

from ngram_index.analysis.grams import gram_count
from ngram_index.analysis.schema import MAIN_FIELD
from ngram_index.matching.planes import STRONG, Plan, match_end
from ngram_index.matching.terms import ranges_of
from ngram_index.primitives.best import PART_SHIFT, PRODUCT_MASK
from ngram_index.primitives.bitsets import NONE, add, has
from ngram_index.primitives.compiling import Array, inline, kernel, subroutine
from ngram_index.primitives.instructions import count_ones, lowest_one, prefetch
from ngram_index.ranking.gram_scores import GramQuery, gram_score, workspace_for
from ngram_index.segments.text import (
    AFTER_LINK,
    CODE_ALIAS,
    FIRST_OF_VALUE,
    HEAD_NOUN,
    entries_of,
    field_of,
    role_of,
    word_of,
)
from ngram_index.storage.corpus import PartText

SIGNALS = {
    "words": 1.0,
    "short title": 0.5,
    "grams": 0.5,
    "word order": 0.2,
    "nearness": 0.1,
    "numbers": 0.1,
    "quantities": 0.1,
    "head noun": 0.1,
    "same head noun": 0.1,
    "not an accessory": 0.1,
    "title covered": 0.1,
    "first word": 0.0,
    "early": 0.0,
    "word count": 0.1,
    "all well": 0.1,
    "codes": 0.1,
    "reversed": 0.0,
    "long title": 0.0,
    "repeated": 0.0,
    "no stray numbers": 0.0,
    "short head": 0.0,
    "not modifier": 0.0,
    "ends phrase": 0.0,
}
"""What each signal adds to a score at most. docs/relevance.md says what each is worth."""
_SIGNAL_COUNT = len(SIGNALS)


class QueryWords(NamedTuple):
    """`shares` of the query's IDF, by word, and masks of words."""

    shares: Array
    required: int
    numbers: int
    codes: int
    head: int


class Reading(NamedTuple):
    """For each candidate, its signals from 0 to 1, and for each word the alternative that matched, or -1."""

    signals: Array
    matched: Array


@kernel
def read_candidates(
    texts: list[PartText],
    addresses: Array,
    plan: Plan,
    words: QueryWords,
    grams: GramQuery,
    field_weights: Array,
) -> Reading:
    reading = Reading(
        np.zeros((len(addresses), _SIGNAL_COUNT)), np.full((len(addresses), len(words.shares)), -1, np.int16)
    )
    space, qualities = workspace_for(grams), np.empty((2, len(words.shares)))
    gram_weight = max(grams.weights.sum(), 1e-9)
    for n, part in enumerate(texts):
        products = 0
        for address in addresses:
            if address >> PART_SHIFT == n:
                prefetch(part.text.entries, part.text.entry_starts[address & PRODUCT_MASK] + 0)
                products += 1
        if not products:
            continue
        leading = _leading_words(plan, n, len(part.words.starts))
        for at, address in enumerate(addresses):
            if address >> PART_SHIFT == n:
                product, signals = address & PRODUCT_MASK, reading.signals[at]
                entries = entries_of(part.text, product)
                _read(
                    entries,
                    plan,
                    n,
                    leading,
                    words,
                    field_weights,
                    qualities,
                    reading.matched[at],
                    signals,
                    part,
                )
                length = gram_count(part.text.title_lengths[product] + 0) / grams.mean_grams
                signals[1] = signals[0] / (1 + length)
                signals[2] = gram_score(grams, part, product, space) / gram_weight
                signals[17] = length / (1 + length)
    return reading


@kernel
def _leading_words(plan: Plan, part: int, vocabulary_size: int) -> Array:
    """The words that begin some alternative: all others can be passed over at the price of one bit."""
    leading, term = np.zeros((vocabulary_size + 63) >> 6, np.uint64), 0
    for alternative in plan.alternatives:
        ranges = ranges_of(plan.resolved, part, term)
        for r in range(len(ranges)):
            word, end = ranges[r, 0] + 0, ranges[r, 1] + 0
            while word < end:
                if word & 63 == 0 and word + 64 <= end:
                    leading[word >> 6] = ~NONE
                    word += 64
                else:
                    add(leading, word)
                    word += 1
        term += alternative.terms
    return leading


@inline
def _size(mask: int) -> int:
    return count_ones(np.uint64(mask))  # type: ignore[no-any-return]


@subroutine
def _read(
    entries: Array,
    plan: Plan,
    part: int,
    leading: Array,
    words: QueryWords,
    field_weights: Array,
    qualities: Array,
    matched: Array,
    signals: Array,
    text: PartText,
) -> None:
    quality, before_link = qualities[0], qualities[1]
    for word in range(len(quality)):
        quality[word] = before_link[word] = 0.0
    previous = earlier = earliest = 0  # The query words matched by the last three entries.
    in_order = near = reverse = phrase_words = phrase_until = title_words = title_matches = strays = 0
    phrase_weight, first_match, modifies, repeated, seen = 0.0, -1, False, 0, 0
    for at in range(len(entries)):
        entry = entries[at] + 0
        field, role = field_of(entry), role_of(entry)
        if entry & FIRST_OF_VALUE:
            previous = earlier = earliest = 0
        here, weight = (phrase_words, phrase_weight) if at < phrase_until else (0, 0.0)
        if has(leading, word_of(entry)):
            term = 0
            for a, alternative in enumerate(plan.alternatives):
                end = match_end(entries, at, plan, part, a, term)
                term += alternative.terms
                if not end:
                    continue
                if alternative.terms > 1:
                    phrase_words, phrase_weight, phrase_until = alternative.words, alternative.weight, end
                here, weight = here | alternative.words, max(weight, alternative.weight)
                in_order |= alternative.words & alternative.words << 1
                value, left = alternative.weight * field_weights[field], alternative.words
                while left:
                    word = lowest_one(np.uint64(left))
                    left &= left - 1
                    if value > quality[word]:
                        quality[word], matched[word] = value, a
                    if role != AFTER_LINK:
                        before_link[word] = max(before_link[word], value)
        if role == CODE_ALIAS:
            previous |= here
            continue
        recent = previous | earlier | earliest
        in_order |= previous << 1 & here
        near |= (recent << 1 | (recent << 1 & ~words.required) << 1) & here
        reverse |= recent & here << 1
        previous, earlier, earliest = here, previous, earlier
        if field == MAIN_FIELD:
            if here & words.required and first_match < 0:
                first_match = title_words
            title_words += 1
            title_matches += here != 0
            repeated, seen = repeated | seen & here & ~earlier, seen | here
            modifies |= (role == HEAD_NOUN and not here and earlier & words.head != 0) or (
                role == AFTER_LINK and here & words.head != 0
            )
            if not here and text.words.data[text.words.starts[word_of(entry)]] <= ord("9"):
                strays += 1
            if role == HEAD_NOUN and here & words.required:
                signals[7] = max(signals[7], weight)
                signals[8] = max(signals[8], weight * (here & words.head != 0))

    pairs, worst = max(len(quality) - 1, 1), 1.0
    for word in range(len(quality)):
        signals[0] += words.shares[word] * quality[word]
        signals[9] += words.shares[word] * before_link[word]
        if words.required >> word & 1:
            signals[13] += quality[word] / _size(words.required)
            worst = min(worst, quality[word])
        if words.numbers >> word & 1:
            signals[5] += quality[word] / _size(words.numbers)
        if words.codes >> word & 1:
            signals[15] += quality[word] / _size(words.codes)
    signals[3] = _size(in_order) / pairs
    signals[4] = _size((near | in_order) & words.required) / max(_size(words.required) - 1, 1)
    signals[6] = _size(in_order & words.numbers << 1) / max(_size(words.numbers), 1)
    signals[10] = title_matches / max(title_words, 1)
    signals[11] = first_match == 0
    signals[12] = 1 - first_match / title_words if first_match >= 0 else 0.0
    signals[14] = worst >= STRONG
    signals[16] = _size(reverse | near | in_order) / pairs
    signals[18] = _size(repeated & words.required) / _size(words.required)
    signals[20] = signals[8] / _size(words.required)
    signals[21] = (not modifies or signals[8] > 0) / _size(words.required)
    signals[22] = not modifies or signals[8] > 0
    signals[19] = 1 / (1 + strays) if words.numbers else 0.0
