"""Collect products' searchable text and turn it into entries, analysing each distinct chunk once."""

from array import array
from collections import defaultdict
from itertools import count
from typing import NamedTuple

import numpy as np

from ngram_index.analysis.languages import Language
from ngram_index.analysis.schema import MAIN_FIELD, FieldText
from ngram_index.analysis.tokens import ALIAS, PAUSE, WORD, analyse_chunk, chunk_tokens, is_plain
from ngram_index.analysis.units import SPELLINGS
from ngram_index.errors import InvalidProductError
from ngram_index.primitives.compiling import Array, kernel, subroutine
from ngram_index.primitives.sorted_arrays import starts_of
from ngram_index.primitives.strings import Strings, pack_sorted
from ngram_index.segments.lexicon import shapes
from ngram_index.segments.text import (
    AFTER_LINK,
    CODE_ALIAS,
    FIRST_OF_VALUE,
    HEAD_NOUN,
    MAX_TITLE_LENGTH,
    MAX_WORDS,
    PLAIN,
)

_OTHER, _NOUN, _NUMBER, _LINK = range(4)
_VALUES_PER_SPLIT = 4096


class Entries(NamedTuple):
    words: Strings
    entries: Array
    starts: Array
    title_lengths: Array


class _Collected(NamedTuple):
    """Products are runs of values, which are runs of chunks, which are runs of `word << 2 | kind`."""

    value_starts: Array
    fields: Array
    chunk_starts: Array
    chunks: Array
    token_starts: Array
    tokens: Array


def numbering() -> defaultdict[str, int]:
    """A dict that numbers its keys as it first sees them."""
    return defaultdict(count().__next__)


class TextBuilder:
    def __init__(self, language: Language) -> None:
        self._language = language
        self._chunk_numbers = numbering()
        self._value_counts, self._fields = array("I"), array("B")
        self._chunk_counts, self._chunks = array("I"), array("I")
        self._unsplit: list[str] = []

    def add(self, texts: list[FieldText]) -> None:
        self._value_counts.append(len(texts))
        for field, _, text in texts:
            self._fields.append(field)
            self._unsplit.append(text)
        if len(self._unsplit) >= _VALUES_PER_SPLIT:
            self._split()

    def _split(self) -> None:
        if values := self._unsplit:
            self._chunk_counts.extend([value.count(" ") + 1 for value in values])
            self._chunks.extend(map(self._chunk_numbers.__getitem__, " ".join(values).split(" ")))
            self._unsplit = []

    def finish(self) -> Entries:
        self._split()
        words, token_counts, tokens = self._analyse_chunks()
        collected = _Collected(
            starts_of(np.asarray(self._value_counts)),
            np.asarray(self._fields),
            starts_of(np.asarray(self._chunk_counts)),
            np.asarray(self._chunks),
            starts_of(token_counts),
            tokens,
        )
        lengths, digits = shapes(words)
        return Entries(words, *_entries(collected, self._classes(words, lengths, digits), lengths))

    def _analyse_chunks(self) -> tuple[Strings, Array, Array]:
        numbers, counts, tokens = numbering(), array("I"), array("I")
        # Recent writes are analysed again at each change. A whole catalogue would only flush the cache.
        analyse = chunk_tokens if len(self._chunk_numbers) < 4096 else analyse_chunk
        for chunk in self._chunk_numbers:
            if is_plain(chunk):
                counts.append(1)
                tokens.append(numbers[chunk.lower()] << 2)
            else:
                counts.append(len(found := analyse(chunk)))
                for text, _, _, kind in found:
                    tokens.append(numbers[text] << 2 | kind if text else PAUSE)
        self._chunk_numbers.clear()
        if len(numbers) > MAX_WORDS:
            raise InvalidProductError(f"One batch may hold at most {MAX_WORDS:,} different words.")
        words, places = pack_sorted(list(numbers))
        unsorted = np.asarray(tokens)
        return words, np.asarray(counts), (places[unsorted >> 2] << 2 if numbers else 0) | unsorted & 3

    def _classes(self, words: Strings, lengths: Array, digits: Array) -> Array:
        """What part each word can play in a title."""
        is_short = np.diff(words.starts) < 3
        classes = np.where(digits > 0, _NUMBER, np.where(is_short, _OTHER, _NOUN)).astype(np.uint8)
        for group, kind in (
            ([*SPELLINGS, *self._language.stop_words], _OTHER),
            ([*self._language.links], _LINK),
        ):
            places = words.find(group)
            classes[places[places >= 0]] = kind
        return classes


@kernel
def _entries(collected: _Collected, classes: Array, lengths: Array) -> tuple[Array, Array, Array]:
    size, products = 0, len(collected.value_starts) - 1
    for chunk in collected.chunks:
        size += collected.token_starts[chunk + 1] - collected.token_starts[chunk] + 0
    entries, starts = np.empty(size, np.uint32), np.zeros(products + 1, np.uint32)
    title_lengths = np.empty(products, np.uint16)
    size = 0
    for product in range(products):
        for value in range(collected.value_starts[product], collected.value_starts[product + 1]):
            size += _write_value(collected, value, classes, entries[size:])
        length = 1
        for entry in entries[starts[product] : size]:
            if entry >> 3 & 31 != MAIN_FIELD or length + lengths[entry >> 8] >= MAX_TITLE_LENGTH:
                break
            if entry & 3 != CODE_ALIAS:
                length += lengths[entry >> 8] + 1
        starts[product + 1], title_lengths[product] = size, length
    return entries[:size], starts, title_lengths


@subroutine
def _write_value(collected: _Collected, value: int, classes: Array, entries: Array) -> int:
    """Write one value's entries. Its head noun is the last noun before the first link or pause after one."""
    size, head, head_is_settled, role, previous = 0, -1, False, PLAIN, _OTHER
    for chunk in collected.chunks[collected.chunk_starts[value] : collected.chunk_starts[value + 1]]:
        for token in collected.tokens[collected.token_starts[chunk] : collected.token_starts[chunk + 1]]:
            word, kind = token >> 2, token & 3
            if kind == PAUSE:
                head_is_settled = head >= 0
                continue
            if kind == WORD:
                if classes[word] == _NOUN and not head_is_settled:
                    head = size
                elif classes[word] == _LINK and head >= 0 and previous != _NUMBER:  # Not the "in" of "4 in".
                    head_is_settled, role = True, AFTER_LINK
                previous = classes[word] + 0
            entries[size] = word << 8 | collected.fields[value] << 3 | (CODE_ALIAS if kind == ALIAS else role)
            size += 1
    if size:
        entries[0] |= FIRST_OF_VALUE
    if head >= 0:
        entries[head] |= HEAD_NOUN
    return size
