"""A *term* stands for some words of the vocabulary. It is written as a sign and a text, such as `*dri`."""

from typing import NamedTuple

import numpy as np

from ngram_index.analysis.grams import pack_gram
from ngram_index.primitives.compiling import Array, inline, kernel, subroutine, view
from ngram_index.primitives.sorted_arrays import lower_bound, positions, tally_between
from ngram_index.primitives.strings import (
    SPACE,
    compare,
    end_of_prefix,
    hash_of,
    next_character,
    string,
)
from ngram_index.segments.codec import BLOCK, decode
from ngram_index.segments.lexicon import Lexicon, find_word, first_word_from
from ngram_index.storage.corpus import PartLexicon

EXACT = "="
STEM = "~"  # The words with this stem.
PREFIX = "*"
INFIX = "%"  # Anywhere but at the start. Four characters at least, as for the next two.
NUMBER = "#"  # Anywhere, but with no digit on either side.
TAIL = "$"  # The last part of a compound.

MIN_INFIX = 4
MIN_COMPOUND_HEAD = 3

_EXACT, _STEM, _PREFIX, _INFIX, _NUMBER, _TAIL = map(ord, (EXACT, STEM, PREFIX, INFIX, NUMBER, TAIL))


class Resolved(NamedTuple):
    """The words of each term in each part, as ranges of word numbers."""

    terms: int
    starts: Array  # By part * terms + term.
    ranges: Array  # Rows of (low, high).


@view
def ranges_of(resolved: Resolved, part: int, term: int) -> Array:
    at = part * resolved.terms + term
    return resolved.ranges[resolved.starts[at] : resolved.starts[at + 1]]


@inline
def stands_for(resolved: Resolved, part: int, term: int, word: int) -> bool:
    at = part * resolved.terms + term
    for n in range(resolved.starts[at], resolved.starts[at + 1]):
        if resolved.ranges[n, 0] <= word < resolved.ranges[n, 1]:
            return True
    return False


@inline
def live_frequency(part: PartLexicon, low: int, high: int) -> int:
    """How many live products have each of the words from `low` to `high`, summed."""
    stored = part.posting_starts[high] + 0 - (part.posting_starts[low] + 0)
    return stored - tally_between(part.deleted, low, high)  # type: ignore[no-any-return]


@kernel
def frequency_of(lexicons: list[PartLexicon], part: int, word: int) -> int:
    """How many live products of any part have one part's word."""
    text, total = string(lexicons[part].lexicon.words, word), 0
    for other in range(len(lexicons)):
        number = word if other == part else find_word(lexicons[other].lexicon, text)
        if number >= 0:
            total += live_frequency(lexicons[other], number, number + 1)
    return total


@kernel
def resolve(lexicons: list[PartLexicon], text: Array) -> Resolved:
    """Look up terms. Each of those in `text` is followed by a space."""
    terms = 0
    for byte in text:
        terms += byte == SPACE
    starts, ranges = np.zeros(len(lexicons) * terms + 1, np.uint32), np.empty((64, 2), np.uint32)
    done = 0
    for part in lexicons:
        begin = 0
        for end in range(len(text)):
            if text[end] == SPACE:
                size = starts[done] + 0
                found = _look_up(part.lexicon, text[begin], text[begin + 1 : end])
                if size + len(found) > len(ranges):
                    full, ranges = ranges, np.empty((2 * (size + len(found)), 2), np.uint32)
                    for n in range(size):
                        ranges[n, 0], ranges[n, 1] = full[n, 0], full[n, 1]
                for n in range(len(found)):
                    ranges[size + n, 0], ranges[size + n, 1] = found[n, 0], found[n, 1]
                begin, done = end + 1, done + 1
                starts[done] = size + len(found)
    return Resolved(terms, starts, ranges)


@kernel
def _look_up(lexicon: Lexicon, sign: int, text: Array) -> Array:
    if sign == _PREFIX:
        ranges = np.empty((1, 2), np.uint32)
        low = first_word_from(lexicon, text)
        ranges[0, 0], ranges[0, 1] = low, end_of_prefix(lexicon.words, text, low)
        return ranges[: int(ranges[0, 1] > low)]
    words = (
        _same_stem(lexicon, text, sign == _STEM) if sign in (_EXACT, _STEM) else _holding(lexicon, sign, text)
    )
    ranges = np.empty((len(words), 2), np.uint32)
    for n in range(len(words)):
        ranges[n, 0], ranges[n, 1] = words[n], words[n] + 1
    return ranges


@kernel
def _same_stem(lexicon: Lexicon, text: Array, with_inflections: bool) -> Array:
    low = high = 0
    if with_inflections:
        hashes, wanted = lexicon.stem_hashes, hash_of(text)
        low = high = lower_bound(hashes, wanted, 0, len(hashes))
        while high < len(hashes) and hashes[high] == wanted:
            high += 1
    words, itself = np.empty(high - low + 1, np.uint32), find_word(lexicon, text)
    for n in range(high - low):
        words[n] = lexicon.stemmed_words[low + n]
    words[-1] = itself
    return words[: high - low + (itself >= 0)]


@kernel
def _holding(lexicon: Lexicon, sign: int, text: Array) -> Array:
    """Check each of the words that have the text's rarest 4-gram."""
    lists, grams, rarest = lexicon.infixes, np.empty(len(text), np.uint32), -1
    a = b = c = d = at = size = 0
    while at < len(text):
        a, b, c = b, c, d
        d, at = next_character(text, at)
        grams[size] = pack_gram(a, b, c, d)
        size += a != 0
    for found in positions(lists.grams, grams[:size]):
        if found < 0:
            return np.empty(0, np.uint32)
        if rarest < 0 or lists.sizes[found] < lists.sizes[rarest]:
            rarest = found
    if rarest < 0:
        return np.empty(0, np.uint32)
    count = lists.sizes[rarest] + 0
    words = np.empty(count + BLOCK, np.uint32)
    decode(lists.data, lists.offsets[rarest] + 0, count, words)
    size, previous = 0, -1
    for word in words[:count]:
        if word != previous and _holds(string(lexicon.words, word), sign, text):
            words[size] = word
            size += 1
        previous = word + 0
    return words[:size]


@subroutine
def _holds(word: Array, sign: int, text: Array) -> bool:
    last = len(word) - len(text)
    if sign == _TAIL:
        return last >= MIN_COMPOUND_HEAD and compare(word[last:], text) == 0
    for at in range(0 if sign == _NUMBER else 1, last + 1):
        if word[at] == text[0] and compare(word[at : at + len(text)], text) == 0:
            joins_left = at > 0 and ord(".") <= word[at - 1] <= ord("9")
            joins_right = at < last and ord(".") <= word[at + len(text)] <= ord("9")
            if sign == _INFIX or not (joins_left or joins_right):
                return True
    return False
