"""The grams that a query is searched by: its own, less those too common to be worth their long lists."""

import numpy as np

from ngram_index.analysis.folding import fold
from ngram_index.analysis.grams import code_points, grams_of, write_grams
from ngram_index.matching.parsing import ParsedQuery
from ngram_index.primitives.compiling import Array, kernel
from ngram_index.primitives.sorted_arrays import position
from ngram_index.primitives.strings import SPACE
from ngram_index.ranking.gram_scores import gram_frequencies
from ngram_index.segments.segment import Segment
from ngram_index.storage.corpus import Corpus, PartGrams

STOP_SHARE = 0.02
STOP_FREQUENCY = 15_000
"""A stop-gram is in more than this share of the products, and in more than this many."""


def padded(query: ParsedQuery) -> str:
    return " ".join(["", *query.words, ""])


def stop_grams(corpus: Corpus) -> Array:
    """Sorted: the catalogue's commonest grams and those of the settings."""
    if stop_grams not in corpus.derived:
        lists = [(part.segment.data.grams, len(part)) for part in corpus.parts]
        common = np.concatenate([found.grams[found.frequencies > STOP_SHARE * size] for found, size in lists])
        common = common[
            gram_frequencies(corpus.grams, common) > max(STOP_SHARE * corpus.size, STOP_FREQUENCY)
        ]
        listed = [grams_of(fold(gram))[-1:] for gram in corpus.settings.stop_grams]
        corpus.derived[stop_grams] = np.unique(np.concatenate([common, *listed]))
    return corpus.derived[stop_grams]  # type: ignore[no-any-return]


def searched_grams(corpus: Corpus, query: ParsedQuery) -> Array:
    grams = _without_stops(corpus.grams, code_points(padded(query)), stop_grams(corpus))
    if query.unfinished and len(last := query.words[-1]) < 3:
        return np.concatenate([grams, *_starts_of_words(corpus, last)])
    return grams


@kernel
def _without_stops(parts: list[PartGrams], characters: Array, stops: Array) -> Array:
    """A word that only stop-grams could find keeps them, so that no product is out of reach."""
    kept, grams = np.empty(4 * len(characters), np.uint32), np.empty(2 * len(characters), np.uint32)
    size = start = 0
    for gram in grams[: write_grams(characters, grams)]:
        kept[size] = gram
        size += position(stops, gram + 0) < 0
    for end in range(1, len(characters)):
        if characters[end] == SPACE:
            own, start, own_stops = grams[: write_grams(characters[start : end + 1], grams)], end, 0
            for n in range(len(own)):
                if position(stops, own[n] + 0) >= 0:
                    kept[size + own_stops] = own[n]
                    own_stops += 1
                elif gram_frequencies(parts, own[n : n + 1])[0]:
                    own_stops = 0
                    break
            size += own_stops
    return kept[:size]


def _starts_of_words(corpus: Corpus, prefix: str) -> list[Array]:
    """One letter makes no gram, so it stands for the first gram of each word that starts with it."""
    if len(prefix) > 1:
        return [grams_of(f" {prefix}")]
    return [_first_grams(part.segment, prefix) for part in corpus.parts]


def _first_grams(segment: Segment, letter: str) -> Array:
    if (_first_grams, letter) not in segment.derived:
        words, grams = segment.data.lexicon.words, [np.empty(0, np.uint32)]
        at, end = words.between(letter, letter)
        while at < end:
            grams.append(grams_of(" " + (start := words.text(at)[:2])))
            at = at + 1 if start == letter else words.between(start, start)[1]
        if len(grams) == 1:  # Only the vocabulary's own letters are remembered, and those are few.
            return grams[0]
        segment.derived[_first_grams, letter] = np.concatenate(grams)
    return segment.derived[_first_grams, letter]  # type: ignore[no-any-return]
