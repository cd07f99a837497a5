"""A segment's vocabulary, with the tables that find a word by its stem, a part of it or a misspelling."""

from typing import NamedTuple

import numpy as np

from ngram_index.analysis.grams import pack_gram
from ngram_index.analysis.languages import Language
from ngram_index.analysis.scanner import MAX_WORD_LENGTH
from ngram_index.analysis.shapes import is_digit
from ngram_index.primitives.bitsets import ONE, add
from ngram_index.primitives.compiling import Array, Bits, inline, kernel, subroutine, view
from ngram_index.primitives.instructions import lowest_one
from ngram_index.primitives.sorted_arrays import first_at_least, gallop, starts_of
from ngram_index.primitives.strings import (
    Strings,
    compare,
    decode_into,
    first_between,
    hash_all,
    hash_of,
    leading_bytes,
    next_character,
    pack,
    string,
)
from ngram_index.segments.gram_lists import GramLists, invert

MAX_SPELT_LENGTH = 31
"""Longer words are not candidates for a misspelling."""
CODE_SHELVES = MAX_SPELT_LENGTH + 1
_GUIDE_STEP = 16


class Shelves(NamedTuple):
    """Words by length, commonest first. Codes, which mix letters and digits, start at `CODE_SHELVES`."""

    starts: Array
    words: Array
    letters: Array  # For each of the 64 bits of a signature, a bitset of the words that have it.
    frequencies: Array  # Of the first word in each block of those bitsets.


class Lexicon(NamedTuple):
    words: Strings
    guide: Array  # The leading bytes of every `_GUIDE_STEP`-th word: few enough to stay in the cache.
    stem_hashes: Array  # Sorted. Only of words that differ from their stems.
    stemmed_words: Array
    shelves: Shelves
    infixes: GramLists  # The words that hold each 4-gram.


@inline
def first_word_from(lexicon: Lexicon, text: Array) -> int:
    """The number of the first word that does not sort before `text`."""
    return _first_from(lexicon.words, lexicon.guide, text)


@subroutine
def _first_from(words: Strings, guide: Array, text: Array) -> int:
    key = leading_bytes(text)
    low = first_at_least(guide, key)
    high = min(gallop(guide, key + 1, low, len(guide)) * _GUIDE_STEP, len(words.starts) - 1)
    return first_between(words, text, max(low - 1, 0) * _GUIDE_STEP, high)


@inline
def find_word(lexicon: Lexicon, text: Array) -> int:
    """Its number, or -1."""
    at = first_word_from(lexicon, text)
    return at if at < len(lexicon.words.starts) - 1 and compare(string(lexicon.words, at), text) == 0 else -1


@view
def inflections_of(lexicon: Lexicon, stem: Array) -> Array:
    """The words with a stem, but for the stem itself."""
    low, high = _places_of(lexicon.stem_hashes, hash_of(stem))
    return lexicon.stemmed_words[low:high]


@subroutine
def _places_of(hashes: Array, wanted: int) -> tuple[int, int]:
    low = high = first_at_least(hashes, wanted)
    while high < len(hashes) and hashes[high] == wanted:
        high += 1
    return low, high


def build_lexicon(words: Strings, frequencies: Array, language: Language) -> Lexicon:
    lengths, digits = _shapes(words)
    return Lexicon(
        words,
        _guide(words),
        *_stem_table(words, np.flatnonzero((digits == 0) & (lengths > 2)), language),
        _shelves(words, lengths, digits, frequencies),
        invert(lambda low, high: _four_grams(words, low, high), np.maximum(lengths, 3) - 3),
    )


def _stem_table(words: Strings, chosen: Array, language: Language) -> tuple[Array, Array]:
    data, starts = words.data.tobytes(), words.starts
    spans = zip(starts[chosen].tolist(), starts[chosen + 1].tolist(), strict=True)
    texts = [data[start:end].decode() for start, end in spans]
    stems = language.stems(texts)
    changed = [n for n, (text, stem) in enumerate(zip(texts, stems, strict=True)) if text != stem]
    hashes = hash_all(pack([stems[n] for n in changed]))
    order = hashes.argsort()
    return hashes[order], chosen[changed][order].astype(np.uint32)


def _shelves(words: Strings, lengths: Array, digits: Array, frequencies: Array) -> Shelves:
    chosen = np.flatnonzero((lengths <= MAX_SPELT_LENGTH) & (lengths > digits))
    shelves = lengths[chosen] + (digits[chosen] > 0) * CODE_SHELVES
    order = ((shelves << 32) - frequencies[chosen]).argsort()
    shelved = chosen[order].astype(np.uint32)
    starts = starts_of(np.bincount(shelves, minlength=2 * CODE_SHELVES))
    return Shelves(starts, shelved, _letters(words, shelved), frequencies[shelved[::64]])


@kernel
def _guide(words: Strings) -> Array:
    guide = np.empty((len(words.starts) + _GUIDE_STEP - 2) // _GUIDE_STEP, np.int64)
    for n in range(len(guide)):
        guide[n] = leading_bytes(string(words, n * _GUIDE_STEP))
    return guide


@kernel
def _shapes(words: Strings) -> tuple[Array, Array]:
    """For each word, how many characters it has, and how many are digits or the signs between digits."""
    lengths, digits = np.zeros(len(words.starts) - 1, np.uint8), np.zeros(len(words.starts) - 1, np.uint8)
    for n in range(len(lengths)):
        for byte in string(words, n):
            lengths[n] += byte & 0xC0 != 0x80
            digits[n] += ord(".") <= byte <= ord("9")
    return lengths, digits


@subroutine
def signature(word: Array) -> Bits:
    """A bit for each character of the word, and another if it comes twice. An edit changes one each way."""
    once = twice = at = 0
    while at < len(word):
        character, at = next_character(word, at)
        flag = 1 << ((character + 11 if is_digit(character) else character) & 31)
        twice |= once & flag
        once |= flag
    return np.uint64(twice << 32 | once)


@kernel
def _letters(words: Strings, chosen: Array) -> Array:
    blocks = len(chosen) + 63 >> 6
    letters = np.zeros(64 * blocks, np.uint64)
    for n in range(len(chosen)):
        left = signature(string(words, chosen[n]))
        while left:
            add(letters, 64 * blocks * lowest_one(left) + n)
            left &= left - ONE
    return letters


@kernel
def _four_grams(words: Strings, low: int, high: int) -> Array:
    occurrences = np.empty(words.starts[high] - words.starts[low], np.uint64)
    c = np.empty(MAX_WORD_LENGTH, np.int32)
    size = 0
    for n in range(low, high):
        for at in range(decode_into(string(words, n), c, 0) - 3):
            occurrences[size] = pack_gram(c[at], c[at + 1], c[at + 2], c[at + 3]) << 32 | n - low
            size += 1
    return occurrences[:size]
