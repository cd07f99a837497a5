"""Mark the products that match each query word, in bitsets called *planes*.

Each required word has two: the products that match it at all, and those that match it well. One more
holds the products in whose title one of the words is prominent. A million products take 125 kB a plane.
"""

import math
import threading
from typing import NamedTuple

import numpy as np

from ngram_index.matching.terms import Resolved, ranges_of, resolve, stands_for
from ngram_index.primitives.bitsets import NONE, add, bit, count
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
    [("words", np.int64), ("weight", np.float64), ("fields", np.int64), ("terms", np.int64)], align=True
)
"""`words` and `fields` are masks: what it stands for, and where it may match. `terms` is their number."""

STRONG = 0.7
"""An alternative of this weight matches well, if it does so in a field of this weight."""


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
    planes: Array,
) -> Resolved:
    resolved = resolve(lexicons, terms)
    for plane in planes:
        plane[:] = NONE
    for n, part in enumerate(texts):
        prominent, term, typed_word, typed_mask = planes[-1, part.first_block :], 0, -1, 0
        for alternative in alternatives:
            words, strong = alternative.words & required, strong_fields * (alternative.weight >= STRONG)
            while words:
                row = 2 * count_ones(np.uint64(required & (words & -words) - 1))
                words &= words - 1
                anywhere, well = planes[row, part.first_block :], planes[row + 1, part.first_block :]
                if alternative.terms > 1:
                    _mark_phrase(
                        part.text,
                        resolved,
                        n,
                        term,
                        alternative.terms,
                        alternative.fields,
                        strong,
                        anywhere,
                        well,
                    )
                    continue
                ranges = ranges_of(resolved, n, term)
                for r in range(len(ranges)):
                    # The typed word comes first, and is among its own inflections and completions.
                    low = ranges[r, 0] + (ranges[r, 0] == typed_word and alternative.words == typed_mask)
                    postings = postings_of(part.text, low, ranges[r, 1] + 0)
                    _mark_postings(postings, alternative.fields, strong, anywhere, well, prominent)
                if alternative.weight == 1 and len(ranges) and alternative.words != typed_mask and not words:
                    typed_word, typed_mask = ranges[0, 0] + 0, alternative.words
            term += alternative.terms
    return resolved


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
