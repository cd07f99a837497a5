"""What the kernels that find alternatives share: the typed word, and the draft that they add to."""

from typing import NamedTuple

import numpy as np

from ngram_index.matching.alternatives import ROW, Kind
from ngram_index.primitives.compiling import Array, inline, routine
from ngram_index.primitives.strings import SPACE

MIN_WORD = 3
MAX_SPELLINGS = 5
RARE = 10
"""A word in fewer products may well be the end of a compound in others."""
HEAVY = 3000
"""A prefix with more postings is better checked in the products that have the other words than looked up."""


class Typed(NamedTuple):
    """A word of the query."""

    mask: int
    text: Array
    stem: Array
    length: int  # In characters.
    unfinished: bool
    may_slip: bool
    # In how many products it occurs:
    exact: int
    inflected: int
    started: int  # As the start of a word.


class Draft(NamedTuple):
    rows: list[tuple[int, float, int, int]]
    terms: list[int]  # Bytes.


@inline
def is_known(word: Typed) -> bool:
    return word.inflected > 0 or (word.unfinished and word.started > 0)


@inline
def prefix_kind(word: Typed) -> Kind:
    return Kind.HEAVY if word.started > HEAVY else Kind.PLAIN


@routine
def new_draft() -> Draft:
    return Draft([(0, 0.0, 0, 0)][:0], [0][:0])


@routine
def add(draft: Draft, mask: int, weight: float, sign: int, text: Array, kind: Kind) -> None:
    """An alternative of one term."""
    draft.rows.append((mask, weight, 0, kind.value))
    extend(draft, sign, text)


@routine
def extend(draft: Draft, sign: int, text: Array) -> None:
    """Give the last alternative one more term."""
    rows, terms = draft
    mask, weight, size, kind = rows[-1]
    rows[-1] = mask, weight, size + 1, kind
    for at in range(-1, len(text) + 1):
        terms.append(sign if at < 0 else SPACE if at == len(text) else text[at] + 0)


@routine
def finish(draft: Draft) -> tuple[Array, Array]:
    rows, terms = np.empty(len(draft.rows), ROW), np.empty(len(draft.terms), np.uint8)
    for n, (mask, weight, size, kind) in enumerate(draft.rows):
        row = rows[n]
        row.words, row.weight, row.terms, row.kind = mask, weight, size, kind
    for at, byte in enumerate(draft.terms):
        terms[at] = byte
    return rows, terms
