"""Questions to the vocabulary of a whole corpus. No answer depends on how it is divided into segments."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ngram_index.analysis.languages import Language
from ngram_index.analysis.scanner import MAX_WORD_LENGTH
from ngram_index.analysis.tokens import has_digit
from ngram_index.matching.edits import FORBIDDEN, edit_distance, slip_cost
from ngram_index.matching.terms import live_frequency, ranges_of, resolve
from ngram_index.primitives.bitsets import NONE, ONE
from ngram_index.primitives.compiling import Array, Bits, frozen, inline, kernel, kernel_list, subroutine
from ngram_index.primitives.instructions import lowest_one
from ngram_index.primitives.sorted_arrays import EMPTY_TALLY
from ngram_index.primitives.strings import (
    SPACE,
    decode_into,
    end_of_prefix,
    pack,
    sort,
    string,
    utf8,
)
from ngram_index.segments.file import freeze
from ngram_index.segments.lexicon import (
    CODE_SHELVES,
    MAX_SPELT_LENGTH,
    build_lexicon,
    find_word,
    first_word_from,
    signature,
)
from ngram_index.storage.corpus import PartLexicon

SLIP_WEIGHT = 4.0
"""How much a slip's cost counts against the logarithm of a word's frequency."""
_ODDS_KEPT = 5.0
"""Spellings are dropped whose log odds are this far below the best one's."""


class Spelling(NamedTuple):
    odds: float
    word: str


class Cut(NamedTuple):
    """A known word that a longer one starts with, and how common it and the rest are."""

    head: str
    tail: str
    head_frequency: int
    tail_frequency: int
    tail_completions: int


def allowed_edits(word: str) -> int:
    return 0 if len(word) < 3 else 1 if len(word) < 6 else 2


class Vocabulary:
    def __init__(self, lexicons: list[PartLexicon]) -> None:
        self._lexicons = lexicons

    @classmethod
    def of(cls, words: Collection[str], language: Language) -> "Vocabulary":
        """A vocabulary that is not a catalogue's, in which each word occurs once."""
        table, _ = sort(pack(list(words)))
        lexicon = freeze(build_lexicon(table, np.ones(table.size, np.uint32), language))
        starts = frozen(np.arange(table.size + 1, dtype=np.uint32))
        return cls(kernel_list([PartLexicon(lexicon, starts, EMPTY_TALLY, 1.0)]))

    def frequencies(self, terms: list[str]) -> list[int]:
        """For each term, in how many products each of its words occurs, summed."""
        return _frequencies(self._lexicons, utf8(" ".join([*terms, ""]))).tolist()  # type: ignore[no-any-return]

    def spellings(
        self,
        word: str,
        edits: int,
        least_frequency: int,
        *,
        unfinished: bool = False,
        besides: Sequence[Spelling] = (),
    ) -> list[Spelling]:
        """Other words that are a few edits from `word`, or that start so. The likeliest is first."""
        if len(word) > MAX_SPELT_LENGTH:
            return []
        shelves = CODE_SHELVES * has_digit(word)
        text, numbers = _spellings(self._lexicons, utf8(word), shelves, edits, least_frequency, unfinished)
        if not len(text):
            return list(besides)
        found = zip(text.tobytes().decode().split(), numbers.tolist(), strict=True)
        return sorted({*besides, *(Spelling(odds, other) for other, odds in found)}, reverse=True)

    def completions(self, prefix: str, least_frequency: int) -> list[tuple[int, str]]:
        """The frequencies of the common words that start with `prefix`, and those words. The commonest is first."""
        text, counts = _completions(self._lexicons, utf8(prefix), least_frequency)
        return sorted(set(zip(counts.tolist(), text.tobytes().decode().split(), strict=True)), reverse=True)

    def cuts(self, word: str) -> list[Cut]:
        return [
            Cut(word[:at], word[at:], *counts) for at, *counts in _cuts(self._lexicons, utf8(word)).tolist()
        ]


@kernel
def _frequencies(lexicons: list[PartLexicon], text: Array) -> Array:
    resolved = resolve(lexicons, text)
    totals = np.zeros(resolved.terms, np.int64)
    for n, part in enumerate(lexicons):
        for term in range(resolved.terms):
            ranges = ranges_of(resolved, n, term)
            for r in range(len(ranges)):
                totals[term] += live_frequency(part, ranges[r, 0] + 0, ranges[r, 1] + 0)
    return totals


@kernel
def _frequency(lexicons: list[PartLexicon], word: Array, as_prefix: bool) -> int:
    total = 0
    for part in lexicons:
        if as_prefix:
            low = first_word_from(part.lexicon, word)
            total += live_frequency(part, low, end_of_prefix(part.lexicon.words, word, low))
        else:
            at = find_word(part.lexicon, word)
            if at >= 0:
                total += live_frequency(part, at, at + 1)
    return total


@kernel
def _cuts(lexicons: list[PartLexicon], word: Array) -> Array:
    cuts, size, characters = np.empty((len(word), 4), np.int64), 0, 0
    for at in range(1, len(word)):
        if word[at] & 0xC0 != 0x80:
            characters += 1
            head = _frequency(lexicons, word[:at], False)
            if head:
                cuts[size, 0], cuts[size, 1] = characters, head
                cuts[size, 3] = _frequency(lexicons, word[at:], True)
                cuts[size, 2] = _frequency(lexicons, word[at:], False) if cuts[size, 3] else 0
                size += 1
    return cuts[:size]


@kernel
def _spell_out(lexicons: list[PartLexicon], found: list[tuple[int, int]]) -> Array:
    """Words, given as parts and numbers, as text with a space after each."""
    text, size = np.empty(len(found) * (4 * MAX_WORD_LENGTH + 1), np.uint8), 0
    for part, word in found:
        for byte in string(lexicons[part].lexicon.words, word):
            text[size] = byte
            size += 1
        text[size] = SPACE
        size += 1
    return text[:size]


# A word that reaches some frequency in the corpus reaches that part's share of it in at least one part.
# So both searches below need to look only at each part's own common words.


@kernel
def _completions(lexicons: list[PartLexicon], prefix: Array, least_frequency: int) -> tuple[Array, Array]:
    found, frequencies = [(0, 0)][:0], [0][:0]
    for n, part in enumerate(lexicons):
        words, floor = part.lexicon.words, int(least_frequency * part.share)
        low = first_word_from(part.lexicon, prefix)
        starts = part.posting_starts[low : end_of_prefix(words, prefix, low) + 1]
        for at in range(len(starts) - 1):
            if starts[at + 1] >= starts[at] + floor:
                frequency = _frequency(lexicons, string(words, low + at), False)
                if frequency >= least_frequency:
                    found.append((n, low + at))
                    frequencies.append(frequency)
    return _spell_out(lexicons, found), np.array(frequencies)


@kernel
def _spellings(
    lexicons: list[PartLexicon], word: Array, shelves: int, edits: int, least_frequency: int, unfinished: bool
) -> tuple[Array, Array]:
    typed, meant = np.empty(MAX_SPELT_LENGTH, np.int32), np.empty(MAX_SPELT_LENGTH, np.int32)
    typed = typed[: decode_into(word, typed, 0)]
    ascii_places, table = np.zeros(128, np.int64), np.empty((MAX_SPELT_LENGTH + 1, MAX_SPELT_LENGTH + 1))
    for at in range(len(typed)):
        ascii_places[typed[at] & 127] |= (typed[at] < 128) << at
    own_signature, best = signature(word), -np.inf
    found, numbers = [(0, 0)][:0], [0.0][:0]
    longest = MAX_SPELT_LENGTH if unfinished else min(len(typed) + edits, MAX_SPELT_LENGTH)
    for n, part in enumerate(lexicons):
        words, (starts, shelved, signatures) = part.lexicon.words, part.lexicon.shelves
        for shelf in range(shelves + max(len(typed) - edits, 1), shelves + longest + 1):
            end = _end_of_common(
                part, starts[shelf] + 0, starts[shelf + 1] + 0, int(least_frequency * part.share)
            )
            for low in range(starts[shelf] + 0, end, 64):
                alike = _alike(signatures[low : min(low + 64, end)], own_signature, edits, unfinished)
                while alike:
                    number = shelved[low + lowest_one(alike)] + 0
                    alike &= alike - ONE
                    other = string(words, number)
                    if not 0 < edit_distance(typed, ascii_places, other, unfinished, edits) <= edits:
                        continue
                    frequency = _frequency(lexicons, other, False)
                    if frequency < least_frequency:
                        continue
                    cost = slip_cost(typed, meant[: decode_into(other, meant, 0)], unfinished, table)
                    odds = math.log(frequency) - SLIP_WEIGHT * cost
                    if cost < FORBIDDEN and odds >= best - _ODDS_KEPT:
                        best = max(best, odds)
                        found.append((n, number))
                        numbers.append(odds)
    kept, rows = found[:0], np.empty(len(found))
    for at in range(len(found)):
        if numbers[at] >= best - _ODDS_KEPT:
            rows[len(kept)] = numbers[at]
            kept.append(found[at])
    return _spell_out(lexicons, kept), rows[: len(kept)]


@subroutine
def _end_of_common(part: PartLexicon, low: int, high: int, floor: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        word = part.lexicon.shelves.words[middle]
        if part.posting_starts[word + 1] >= part.posting_starts[word] + floor:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def _alike(signatures: Array, own: Bits, edits: int, unfinished: bool) -> Bits:
    """A bit for each signature that lacks at most one of `own`'s bits per edit, and has at most as many more."""
    second, third = NONE if edits > 1 else ~NONE, NONE if edits > 2 else ~NONE
    alike, mind_extra = NONE, NONE if unfinished else ~NONE
    for at in range(len(signatures)):
        lacking, extra = own & ~signatures[at], signatures[at] & ~own & mind_extra
        for skip in (NONE, second, third):  # Clear the lowest bit once for each edit.
            lacking, extra = lacking & (lacking - ONE | skip), extra & (extra - ONE | skip)
        alike |= np.uint64(lacking | extra == NONE) << np.uint64(at)
    return alike
