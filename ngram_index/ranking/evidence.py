"""The second pass of the default ranking: read each of the best candidates, and weigh what it says."""

from typing import NamedTuple

import numpy as np

from ngram_index.analysis.grams import gram_count
from ngram_index.analysis.schema import MAIN_FIELD
from ngram_index.matching.alternatives import Kind
from ngram_index.matching.plan import STRONG, Plan, match_end
from ngram_index.matching.terms import ranges_of
from ngram_index.primitives.best import PART_SHIFT, PRODUCT_MASK
from ngram_index.primitives.bitsets import add, has
from ngram_index.primitives.compiling import Array, inline, routine, subroutine
from ngram_index.primitives.instructions import count_ones, lowest_one, prefetch
from ngram_index.ranking.gram_scores import GramQuery, gram_score, total_weight, workspace_for
from ngram_index.ranking.signals import Signal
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

_SIGNAL_COUNT = len(Signal)
_GROUP_SHIFT = 3


class QueryWords(NamedTuple):
    """The numbers are masks of words."""

    text: Array  # The words, padded.
    shares: Array  # Of the query's IDF, by word.
    field_weights: Array
    required: int
    known: int  # Those that the catalogue has as typed.
    numbers: int
    codes: int
    head: int  # The one that says what is wanted.


class Reading(NamedTuple):
    """For each candidate, its signals from 0 to 1, and for each word the alternative that matched, or -1."""

    signals: Array
    matched: Array


@routine
def read_candidates(
    texts: list[PartText],
    addresses: Array,
    plan: Plan,
    words: QueryWords,
    grams: GramQuery,
) -> Reading:
    reading = Reading(
        np.zeros((len(addresses), _SIGNAL_COUNT)), np.full((len(addresses), len(words.shares)), -1, np.int16)
    )
    space, quality = workspace_for(grams), np.empty(len(words.shares))
    gram_weight = total_weight(grams)
    for n, part in enumerate(texts):
        if not _prefetch_titles(part, n, addresses):
            continue
        leading = _leading_words(plan, n, len(part.words.starts))
        for at, address in enumerate(addresses):
            if address >> PART_SHIFT == n:
                product, signals, matched = address & PRODUCT_MASK, reading.signals[at], reading.matched[at]
                _read_words(part, n, product, plan, leading, words, quality, matched, signals)
                _weigh_words(plan, words, quality, matched, signals)
                length = gram_count(part.text.title_lengths[product] + 0) / grams.mean_grams
                signals[Signal.SHORT_TITLE.value] = signals[Signal.RARE_WORDS_MATCHED.value] / (1 + length)
                signals[Signal.LETTERS_IN_COMMON.value] = (
                    gram_score(grams, part, product, space) / gram_weight
                )
    return reading


@subroutine
def _prefetch_titles(part: PartText, number: int, addresses: Array) -> bool:
    """Candidates lie far apart in memory. Asking for all at once, level by level, overlaps the waits."""
    text, words, any_here = part.text, part.words, False
    for level in range(3):
        for address in addresses:
            if address >> PART_SHIFT == number:
                any_here, start = True, text.entry_starts[address & PRODUCT_MASK] + 0
                if level == 0:
                    prefetch(text.entries, start)
                    prefetch(text.title_lengths, address & PRODUCT_MASK)
                    continue
                for entry in entries_of(text, address & PRODUCT_MASK)[:16]:
                    if level == 1:
                        prefetch(words.starts, word_of(entry))
                    else:
                        prefetch(words.data, words.starts[word_of(entry)] + 0)
    return any_here


@routine
def _leading_words(plan: Plan, part: int, vocabulary_size: int) -> Array:
    """The groups of words in which one begins an alternative: all others are passed over at the price of one bit."""
    leading, term = np.zeros((vocabulary_size >> _GROUP_SHIFT) + 64 >> 6, np.uint64), 0
    for alternative in plan.alternatives:
        ranges = ranges_of(plan.resolved, part, term)
        for r in range(len(ranges)):
            for group in range(ranges[r, 0] >> _GROUP_SHIFT, (ranges[r, 1] - 1 >> _GROUP_SHIFT) + 1):
                add(leading, group)
        term += alternative.terms
    return leading


@inline
def _share(mask: int, whole: int) -> float:
    return count_ones(np.uint64(mask & whole)) / max(count_ones(np.uint64(whole)), 1)  # type: ignore[no-any-return]


@inline
def _read_words(
    part: PartText,
    part_number: int,
    product: int,
    plan: Plan,
    leading: Array,
    words: QueryWords,
    quality: Array,
    matched: Array,
    signals: Array,
) -> None:
    """Find each query word's best match, and set the signals that depend on where the matches are."""
    for word in range(len(quality)):
        quality[word] = 0.0
    entries = entries_of(part.text, product)
    previous = in_order = seen = repeated = phrase_words = 0  # Masks of query words.
    title_words = other_numbers = phrase_end = 0
    phrase_weight = covered = names_it = 0.0
    is_accessory = False
    for at in range(len(entries)):
        entry = entries[at] + 0
        field, role = field_of(entry), role_of(entry)
        previous = 0 if entry & FIRST_OF_VALUE else previous
        here, weight = (phrase_words, phrase_weight) if at < phrase_end else (0, 0.0)
        term = 0
        for a in range(len(plan.alternatives) if has(leading, word_of(entry) >> _GROUP_SHIFT) else 0):
            alternative, end = plan.alternatives[a], match_end(entries, at, plan, part_number, a, term)
            term += alternative.terms
            if not end:
                continue
            if alternative.terms > 1:
                phrase_words, phrase_weight, phrase_end = alternative.words, alternative.weight, end
            here, weight = here | alternative.words, max(weight, alternative.weight)
            in_order |= alternative.words & alternative.words << 1
            value, left = alternative.weight * words.field_weights[field], alternative.words
            while left:
                word = lowest_one(np.uint64(left))
                left &= left - 1
                if value > quality[word]:
                    quality[word], matched[word] = value, a
        if role == CODE_ALIAS:
            previous |= here
            continue
        in_order |= previous << 1 & here
        if field == MAIN_FIELD:
            title_words, covered = title_words + 1, covered + (min(weight / STRONG, 1.0) if here else 0.0)
            repeated, seen = repeated | seen & here & ~previous, seen | here
            other_numbers += not here and part.words.data[part.words.starts[word_of(entry)]] <= ord("9")
            is_prominent = role == HEAD_NOUN or (role != AFTER_LINK and here & repeated != 0)
            if is_prominent and here & words.head and weight >= STRONG:
                names_it = weight
            # "Camera Strap" and "Kit for Camera" are no cameras.
            is_accessory |= (role == HEAD_NOUN and not here and previous & words.head != 0) or (
                role == AFTER_LINK and here & words.head != 0
            )
        previous = here

    # The fewer words a query has, the more it depends on what the one word names.
    per_word = 1 / count_ones(np.uint64(words.required))
    signals[Signal.NAMES_THE_PRODUCT.value] = names_it * per_word
    signals[Signal.NOT_AN_ACCESSORY.value] = per_word if names_it or not is_accessory else 0.0
    signals[Signal.WORD_ORDER.value] = _share(in_order, (1 << len(quality)) - 2)
    signals[Signal.TITLE_COVERED.value] = covered / max(title_words, 1)
    signals[Signal.NO_OTHER_NUMBERS.value] = 1 / (1 + other_numbers) if words.numbers else 0.0


@inline
def _weigh_words(plan: Plan, words: QueryWords, quality: Array, matched: Array, signals: Array) -> None:
    as_typed = 0
    for word in range(len(quality)):
        signals[Signal.RARE_WORDS_MATCHED.value] += quality[word] * words.shares[word]
        signals[Signal.WORDS_MATCHED.value] += quality[word] * _share(1 << word, words.required)
        signals[Signal.NUMBERS.value] += quality[word] * _share(1 << word, words.numbers)
        signals[Signal.MODEL_NUMBERS.value] += quality[word] * _share(1 << word, words.codes)
        as_typed |= (matched[word] >= 0 and plan.alternatives[matched[word]].kind != Kind.SLIP.value) << word
    signals[Signal.SPELT_AS_TYPED.value] = _share(as_typed, words.known) ** 3
