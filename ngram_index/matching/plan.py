"""A query's alternatives as kernels take them, and whether one matches at some place in a product."""

import struct
from typing import NamedTuple

import numpy as np

from ngram_index.matching.terms import Resolved, stands_for
from ngram_index.primitives.compiling import Array, inline, subroutine
from ngram_index.segments.text import CODE_ALIAS, FIRST_OF_VALUE, Text, field_bit, field_of, role_of, word_of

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
pack_row = struct.Struct("=qdqq??6x").pack
"""The bytes of one `ALTERNATIVE`. NumPy is slow to make records of tuples."""

STRONG = 0.7
"""An alternative of this weight matches well, if it does so in a field of this weight."""


class Plan(NamedTuple):
    alternatives: Array
    resolved: Resolved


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
    return phrase_end(entries, at, plan.resolved, part, first_term, alternative.terms)


@subroutine
def phrase_end(entries: Array, at: int, resolved: Resolved, part: int, first: int, size: int) -> int:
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
