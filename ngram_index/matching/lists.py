"""The posting lists that stand for each word of a query, and how rare that makes the word."""

from typing import NamedTuple

import numpy as np

from ngram_index.matching.alternatives import Kind
from ngram_index.matching.phrases import rarest_term, write_phrase_postings
from ngram_index.matching.plan import STRONG, Plan, fields_for, posting_count
from ngram_index.matching.terms import live_frequency, ranges_of
from ngram_index.primitives.bitsets import has
from ngram_index.primitives.compiling import Array, routine, subroutine, view
from ngram_index.primitives.instructions import lowest_one
from ngram_index.ranking.gram_scores import idf
from ngram_index.segments.text import PRODUCT_SHIFT, postings_of
from ngram_index.storage.corpus import PartText, Tables

WORDS, PHRASE, HEAVY = range(3)


class Source(NamedTuple):
    """Postings in one part that match one word of the query."""

    word: int
    part: int
    kind: int
    low: int  # A range of the vocabulary, or for a phrase, of the phrases' postings.
    high: int
    fields: int  # Where it matches,
    strong: int  # and where it matches well.


@routine
def sources_of(
    texts: list[PartText], plan: Plan, required: int, strong_fields: int
) -> tuple[list[Source], Array]:
    """The sources of the required words, and the postings of the phrases among them."""
    sources, phrases = [Source(0, 0, 0, 0, 0, 0, 0)][:0], np.empty(_room_for_phrases(texts, plan), np.uint32)
    written = 0
    for part in range(len(texts)):
        term, covered = 0, sources[:0]
        for number, alternative in enumerate(plan.alternatives):
            first, size, words = term, alternative.terms, alternative.words & required
            term += size
            ranges, fields = ranges_of(plan.resolved, part, first), fields_for(plan, number)
            strong, start = strong_fields & fields if alternative.weight >= STRONG else 0, written
            if size > 1 and words:
                written += write_phrase_postings(
                    texts[part].text, plan.resolved, part, first, size, phrases[start:]
                )
            while words:
                word = lowest_one(np.uint64(words))
                words &= words - 1
                if written > start:
                    sources.append(Source(word, part, PHRASE, start, written, fields, strong))
                for r in range(len(ranges) if size == 1 else 0):
                    kind = HEAVY if alternative.kind == Kind.HEAVY.value else WORDS
                    source = Source(word, part, kind, ranges[r, 0] + 0, ranges[r, 1] + 0, fields, strong)
                    _add_new_words(source, sources, covered)
    return sources, phrases


@subroutine
def _room_for_phrases(texts: list[PartText], plan: Plan) -> int:
    room = 0
    for part in range(len(texts)):
        text, term = texts[part].text, 0
        for alternative in plan.alternatives:
            if alternative.terms > 1:
                rarest = rarest_term(text, plan.resolved, part, term, alternative.terms, -1)
                room += posting_count(text, ranges_of(plan.resolved, part, rarest))
            term += alternative.terms
    return room


@routine
def _add_new_words(source: Source, sources: list[Source], covered: list[Source]) -> None:
    """A word is among its own inflections and completions. Once it matches well, it is not listed again."""
    word, part, kind, low, high, fields, strong = source
    while low < high:
        end, next_low = high, high
        for other in covered:
            if other.word == word and other.high > low and other.low < end and not fields & ~other.fields:
                end, next_low = other.low, other.high
        if end > low:
            sources.append(Source(word, part, kind, low, end, fields, strong))
            if strong:
                covered.append(sources[-1])
        low = next_low


@view
def postings_from(source: Source, part: PartText, phrases: Array) -> Array:
    return (
        phrases[source.low : source.high]
        if source.kind == PHRASE
        else postings_of(part.text, source.low, source.high)
    )


@routine
def word_frequencies(corpus: Tables, sources: list[Source], phrases: Array, words: int) -> Array:
    """About how many live products match each word: well, if any do."""
    weak, strong = np.zeros(words, np.int64), np.zeros(words, np.int64)
    for source in sources:
        frequencies = strong if source.strong else weak
        if source.kind == PHRASE:
            live = corpus.live[corpus.texts[source.part].first_block :]
            for posting in phrases[source.low : source.high]:
                frequencies[source.word] += (
                    has(live, posting >> PRODUCT_SHIFT) and posting & source.fields != 0
                )
        else:
            frequencies[source.word] += live_frequency(corpus.lexicons[source.part], source.low, source.high)
    for word in range(words):
        strong[word] = min(strong[word] or weak[word], corpus.size)
    return strong


@routine
def idf_shares(frequencies: Array, products: int) -> Array:
    """Each word's share of the query's IDF, or 0 if no product has it."""
    shares, total = np.zeros(len(frequencies)), 0.0
    for word, frequency in enumerate(frequencies):
        if frequency:
            shares[word] = idf(frequency, products)
            total += shares[word]
    for word in range(len(shares)):
        shares[word] /= total or 1.0
    return shares
