"""Mark the products that match each query word, in bitsets called *planes*.

Each required word has two: the products that match it at all, and those that match it well. One more
holds the products in whose title one of the words is prominent. A million products take 125 kB a plane.
"""

import math
import threading
from typing import NamedTuple

import numpy as np

from ngram_index.matching.terms import Resolved, ranges_of, resolve, stands_for
from ngram_index.primitives.bitsets import NONE, add, bit, count, members
from ngram_index.primitives.compiling import Array, inline, kernel, subroutine
from ngram_index.primitives.instructions import count_ones
from ngram_index.primitives.sorted_arrays import gallop
from ngram_index.segments.text import (
    CODE_ALIAS,
    FIRST_OF_VALUE,
    PRODUCT_SHIFT,
    PROMINENT_SHIFT,
    Text,
    entries_of,
    field_bit,
    field_of,
    postings_of,
    role_of,
    word_of,
)
from ngram_index.storage.corpus import PartLexicon, PartText

ALTERNATIVE = np.dtype(
    [
        ("words", "i8"),
        ("weight", "f8"),
        ("fields", "i8"),
        ("terms", "i8"),
        ("is_slip", "?"),
        ("is_heavy", "?"),
    ],
    align=True,
)
"""`words` and `fields` are masks: what it stands for, and where it may match. `terms` is their number."""

STRONG = 0.7
"""An alternative of this weight matches well, if it does so in a field of this weight."""
_POSTINGS_PER_READ = 24
"""Reading a product takes about as long as marking this many postings."""


class Plan(NamedTuple):
    alternatives: Array
    resolved: Resolved


class _Scratch(threading.local):
    """Fresh memory of this size would cost a page fault every 4 kB."""

    blocks = np.empty(0, np.uint64)


_scratch = _Scratch()


def borrow_planes(words: int, blocks: int) -> Array:
    """Planes for so many words, which are this thread's until it borrows again."""
    size = (2 * words + 1) * blocks
    if len(_scratch.blocks) < size:
        _scratch.blocks = np.empty(size + size // 2, np.uint64)
    return _scratch.blocks[:size].reshape(2 * words + 1, blocks)


@kernel
def mark(
    lexicons: list[PartLexicon],
    texts: list[PartText],
    terms: Array,
    alternatives: Array,
    required: int,
    strong_fields: int,
    may_defer: bool,
    planes: Array,
) -> Resolved:
    """With `may_defer`, a heavy alternative is marked only in the products that have all the other words."""
    resolved = resolve(lexicons, terms)
    blocks = planes.reshape(-1)
    for block in range(len(blocks)):
        blocks[block] = NONE
    for n, part in enumerate(texts):
        text, first, prominent = part.text, part.first_block, planes[-1, part.first_block :]
        term, typed_word, typed_mask, deferred, deferred_row = 0, -1, 0, -1, 0
        for alternative in alternatives:
            words, size, fields = alternative.words & required, alternative.terms, alternative.fields
            strong, ranges = strong_fields * (alternative.weight >= STRONG), ranges_of(resolved, n, term)
            while words and len(ranges):
                row = 2 * count_ones(np.uint64(required & (words & -words) - 1))
                words &= words - 1
                anywhere, well = planes[row, first:], planes[row + 1, first:]
                if size > 1:
                    _mark_phrase(text, resolved, n, term, size, fields, strong, anywhere, well)
                elif alternative.is_heavy and may_defer:
                    deferred, deferred_row = term, row
                else:
                    for r in range(len(ranges)):
                        # The typed word comes first, and is among its own inflections and completions.
                        low = ranges[r, 0] + (ranges[r, 0] == typed_word and alternative.words == typed_mask)
                        _mark_postings(
                            postings_of(text, low, ranges[r, 1] + 0),
                            fields,
                            strong,
                            anywhere,
                            well,
                            prominent,
                        )
            if alternative.weight == 1 and size == 1 and len(ranges) and alternative.words != typed_mask:
                typed_word, typed_mask = ranges[0, 0] + 0, alternative.words
            term += size
        if deferred >= 0:
            low, high = ranges_of(resolved, n, deferred)[0]
            _mark_among_others(text, low + 0, high + 0, planes, deferred_row, first)
    return resolved


@kernel
def _mark_among_others(text: Text, low: int, high: int, planes: Array, row: int, first_block: int) -> None:
    """Mark a range of words by reading the products that have the other words, if they are few enough."""
    others = np.full((len(text.title_lengths) + 63) >> 6, ~NONE)
    for other in range(0, len(planes) - 1, 2):
        if other != row:
            plane = planes[other, first_block:]
            for block in range(len(others)):
                others[block] &= plane[block]
    anywhere, postings = planes[row, first_block:], postings_of(text, low, high)
    if count(others) * _POSTINGS_PER_READ > len(postings):
        for posting in postings:
            product = posting >> PRODUCT_SHIFT
            anywhere[product >> 6] |= others[product >> 6] & bit(product)
        return
    for product in members(others):
        for entry in entries_of(text, product):
            if low <= word_of(entry) < high:
                add(anywhere, product)


@subroutine
def _mark_postings(
    postings: Array, fields: int, strong: int, anywhere: Array, well: Array, prominent: Array
) -> None:
    strong &= fields
    if not strong:
        for posting in postings:
            product = posting >> PRODUCT_SHIFT
            anywhere[product >> 6] |= bit(product) if posting & fields else NONE
        return
    for posting in postings:
        product = posting >> PRODUCT_SHIFT
        anywhere[product >> 6] |= bit(product) if posting & fields else NONE
        well[product >> 6] |= bit(product) if posting & strong else NONE
        prominent[product >> 6] |= bit(product) * np.uint64(posting >> PROMINENT_SHIFT & 1)


@subroutine
def _mark_phrase(
    text: Text,
    resolved: Resolved,
    part: int,
    first: int,
    size: int,
    fields: int,
    strong: int,
    anywhere: Array,
    well: Array,
) -> None:
    """Walk the shortest list, gallop through another, and read only the products that are in both."""
    shortest, other, shortest_size, other_size = first, -1, 1 << 62, 1 << 62
    for term in range(first, first + size):
        total = posting_count(text, ranges_of(resolved, part, term))
        if total < shortest_size:
            shortest, shortest_size = term, total
    for term in range(first, first + size):
        ranges = ranges_of(resolved, part, term)
        if term != shortest and len(ranges) == 1 and ranges[0, 1] == ranges[0, 0] + 1:
            total = posting_count(text, ranges)
            if total < other_size:
                other, other_size = ranges[0, 0] + 0, total
    others = postings_of(text, max(other, 0), other + 1)
    ranges = ranges_of(resolved, part, shortest)
    for r in range(len(ranges) if shortest_size else 0):
        for word in range(ranges[r, 0], ranges[r, 1]):
            at = 0
            for posting in postings_of(text, word, word + 1):
                product = posting >> PRODUCT_SHIFT
                if other >= 0:
                    at = gallop(others, product << PRODUCT_SHIFT, at, len(others))
                    if at == len(others) or others[at] >> PRODUCT_SHIFT != product:
                        continue
                entries = entries_of(text, product)
                for start in range(len(entries)):
                    flag = field_bit(field_of(entries[start]))
                    if flag & fields and _phrase_end(entries, start, resolved, part, first, size):
                        add(anywhere, product)
                        well[product >> 6] |= bit(product) if flag & strong else NONE


@inline
def posting_count(text: Text, ranges: Array) -> int:
    total = 0
    for r in range(len(ranges)):
        total += text.posting_starts[ranges[r, 1]] + 0 - (text.posting_starts[ranges[r, 0]] + 0)
    return total


@inline
def match_end(entries: Array, at: int, plan: Plan, part: int, number: int, first_term: int) -> int:
    """Where the alternative with this number ends if it matches at `entries[at]`, or else 0."""
    alternative = plan.alternatives[number]
    if not stands_for(plan.resolved, part, first_term, word_of(entries[at])):
        return 0
    if not alternative.fields & field_bit(field_of(entries[at])):
        return 0
    if alternative.terms == 1:
        return at + 1
    return _phrase_end(entries, at, plan.resolved, part, first_term, alternative.terms)


@subroutine
def _phrase_end(entries: Array, at: int, resolved: Resolved, part: int, first: int, size: int) -> int:
    """Where the phrase of these terms ends if it begins at `entries[at]`, or else 0."""
    for term in range(first, first + size):
        while term > first and at < len(entries) and role_of(entries[at]) == CODE_ALIAS:
            at += 1
        if at == len(entries) or (term > first and entries[at] & FIRST_OF_VALUE):
            return 0
        if not stands_for(resolved, part, term, word_of(entries[at])):
            return 0
        at += 1
    return at


@kernel
def intersect(planes: Array, live: Array, allowed: Array, products: int) -> tuple[Array, Array, int, bool]:
    """Each word's IDF, or 0 if no product has it; the allowed products with all the others; their number; and whether
    every word was found."""
    idfs, common = np.zeros(len(planes) // 2), allowed.copy()
    for word in range(len(idfs)):
        anywhere, well = planes[2 * word], planes[2 * word + 1]
        frequency = _count_both(well, live) or _count_both(anywhere, live)
        if frequency:
            idfs[word] = math.log(1 + (products - frequency + 0.5) / (frequency + 0.5))
            for block in range(len(common)):
                common[block] &= anywhere[block]
    if not idfs.any():
        common[:] = NONE
    return idfs, common, count(common), bool(idfs.all())


@subroutine
def _count_both(a: Array, b: Array) -> int:
    total = 0
    for block in range(len(a)):
        total += count_ones(a[block] & b[block])
    return total
