"""Questions to the vocabulary of a whole corpus. No answer depends on how it is divided into segments."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ngram_index.analysis.languages import Language
from ngram_index.analysis.scanner import MAX_WORD_LENGTH
from ngram_index.analysis.tokens import has_digit
from ngram_index.matching.spelling import near_words
from ngram_index.matching.terms import frequency_of, live_frequency, ranges_of, resolve
from ngram_index.primitives.compiling import Array, frozen, kernel, kernel_list
from ngram_index.primitives.sorted_arrays import EMPTY_TALLY
from ngram_index.primitives.strings import (
    SPACE,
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
)
from ngram_index.storage.corpus import PartLexicon


class Spelling(NamedTuple):
    odds: float
    word: str


class Cut(NamedTuple):
    """A known word that a longer one starts with, and how common it and the rest are."""

    head: str
    tail: str
    head_frequency: int
    tail_frequency: int
    tail_completions: int  # Counted only if the tail is no word.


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
        text, odds = _spellings(self._lexicons, utf8(word), shelves, edits, least_frequency, unfinished)
        if not len(text):
            return list(besides)
        return sorted(
            {*besides, *map(Spelling, odds.tolist(), text.tobytes().decode().split())}, reverse=True
        )

    def completions(self, prefix: str, least_frequency: int) -> list[tuple[float, str]]:
        """The frequencies of the common words that start with `prefix`, and those words. The commonest is first."""
        text, counts = _completions(self._lexicons, utf8(prefix), least_frequency)
        return sorted(set(zip(counts.tolist(), text.tobytes().decode().split(), strict=True)), reverse=True)

    def cuts(self, word: str, *, known_tails: bool = False) -> list[Cut]:
        found = _cuts(self._lexicons, utf8(word), known_tails).tolist()
        return [Cut(word[:at], word[at:], head, tail, started) for at, head, tail, started in found]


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
def _cuts(lexicons: list[PartLexicon], word: Array, known_tails: bool) -> Array:
    cuts, size, characters = np.empty((len(word), 4), np.int64), 0, 0
    for at in range(1, len(word)):
        if word[at] & 0xC0 != 0x80:
            characters += 1
            head = _frequency(lexicons, word[:at], False)
            tail = _frequency(lexicons, word[at:], False) if head else 0
            if tail or (head and not known_tails):
                cuts[size, 0], cuts[size, 1], cuts[size, 2] = characters, head, tail
                cuts[size, 3] = tail or _frequency(lexicons, word[at:], True)
                size += 1
    return cuts[:size]


@kernel
def _spell_out(lexicons: list[PartLexicon], found: list[tuple[int, int, float]]) -> tuple[Array, Array]:
    """Words, given as parts and numbers, as text with a space after each, and the value that came with each."""
    text, values, size = np.empty(len(found) * (4 * MAX_WORD_LENGTH + 1), np.uint8), np.empty(len(found)), 0
    for n, (part, word, value) in enumerate(found):
        for byte in string(lexicons[part].lexicon.words, word):
            text[size] = byte
            size += 1
        text[size], values[n] = SPACE, value
        size += 1
    return text[:size], values


@kernel
def _completions(lexicons: list[PartLexicon], prefix: Array, least_frequency: int) -> tuple[Array, Array]:
    found = [(0, 0, 0.0)][:0]
    for n, part in enumerate(lexicons):
        # A word that reaches some frequency in the corpus reaches a part's share of it in at least one part.
        low, floor = first_word_from(part.lexicon, prefix), int(least_frequency * part.share)
        starts = part.posting_starts[low : end_of_prefix(part.lexicon.words, prefix, low) + 1]
        for at in range(len(starts) - 1):
            if starts[at + 1] >= starts[at] + floor:
                frequency = frequency_of(lexicons, n, low + at)
                if frequency >= least_frequency:
                    found.append((n, low + at, float(frequency)))
    return _spell_out(lexicons, found)


@kernel
def _spellings(
    lexicons: list[PartLexicon], word: Array, shelves: int, edits: int, least_frequency: int, unfinished: bool
) -> tuple[Array, Array]:
    return _spell_out(lexicons, near_words(lexicons, word, shelves, edits, least_frequency, unfinished))
