"""The grams that a query is searched by: its own, less those too common to be worth their long lists."""

import numpy as np

from ngram_index.analysis.folding import fold
from ngram_index.analysis.grams import grams_of
from ngram_index.matching.parsing import ParsedQuery
from ngram_index.primitives.compiling import Array
from ngram_index.ranking.gram_scores import gram_frequencies
from ngram_index.storage.corpus import Corpus

STOP_SHARE = 0.02
STOP_FREQUENCY = 15_000
"""A stop-gram is in more than this share of the products, and in more than this many."""


def padded(query: ParsedQuery) -> str:
    return " ".join(["", *(word.text for word in query.words), ""])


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
    grams = grams_of(padded(query))
    if query.unfinished and len(last := query.words[-1].text) < 3:
        grams = np.concatenate([grams, *_starts_of_words(corpus, last)])
    stops = stop_grams(corpus)
    if not len(stops) or not (is_stop := _among(grams, stops)).any():
        return grams
    # A word that only stop-grams could find keeps them, so that no product is out of reach.
    kept = [grams[~is_stop]]
    for word in query.words:
        own = grams_of(f" {word.text} ")
        if (own_stops := _among(own, stops)).any() and not gram_frequencies(
            corpus.grams, own[~own_stops]
        ).any():
            kept.append(own[own_stops])
    if query.unfinished and len(last) < 3:
        kept += _starts_of_words(corpus, last)
    return np.concatenate(kept)


def _among(grams: Array, stops: Array) -> Array:
    return stops[np.minimum(stops.searchsorted(grams), len(stops) - 1)] == grams  # type: ignore[no-any-return]


def _starts_of_words(corpus: Corpus, prefix: str) -> list[Array]:
    """One letter makes no gram, so it stands for the first gram of each word that starts with it."""
    starts = {prefix}
    for part in corpus.parts if len(prefix) == 1 else ():
        words = part.segment.data.lexicon.words
        at, end = words.between(prefix, prefix)
        while at < end:
            starts.add(start := words.text(at)[:2])
            at = at + 1 if start == prefix else words.between(start, start)[1]
    return [grams_of(f" {start}") for start in starts]
