"""The one set of matches that feeds a search's hits, total and facets."""

from functools import lru_cache
from typing import NamedTuple

import msgspec
import numpy as np

from ngram_index.analysis.grams import grams_of
from ngram_index.analysis.schema import Schema
from ngram_index.analysis.tokens import words_of
from ngram_index.matching.alternatives import Alternative, Alternatives
from ngram_index.matching.expansion import Expander, Expansion
from ngram_index.matching.parsing import ParsedQuery, parse
from ngram_index.matching.phrasebook import Phrasebook
from ngram_index.matching.plan import STRONG, Plan
from ngram_index.matching.rewriting import rewritten
from ngram_index.matching.selection import ANY_WORD, Selected, select
from ngram_index.matching.terms import EXACT, INFLECTED, resolve, stemmed
from ngram_index.matching.vocabulary import Vocabulary
from ngram_index.primitives import bitsets
from ngram_index.primitives.best import PART_SHIFT, PRODUCT_MASK
from ngram_index.primitives.compiling import Array
from ngram_index.query import Match
from ngram_index.ranking.coarse import Scored
from ngram_index.ranking.gram_scores import B, weigh
from ngram_index.ranking.gram_search import best_by_grams
from ngram_index.segments.text import ALL_FIELDS, FIELD_BITS, title_grams
from ngram_index.storage.corpus import Corpus

_MIN_SHARED_GRAMS = 0.45


class Matches(msgspec.Struct, frozen=True):
    products: Array
    total: int
    complete: Array  # The products that match every word. The others, if any, rank below.
    complete_total: int
    expansion: Expansion
    plan: Plan
    shares: Array  # Of the query's IDF, by word.
    scored: Scored  # The products with their coarse scores, and maybe some that the mode has ruled out.

    @property
    def relaxed(self) -> bool:
        return self.total > self.complete_total


class Fields(NamedTuple):
    """The searchable fields' weights, the highest being 1, and masks of them as postings have."""

    weights: Array
    strong: int
    tolerant: int


@lru_cache(maxsize=64)
def fields_of(schema: Schema) -> Fields:
    tolerance = schema.settings.typo_tolerance
    weights = np.array([schema.settings.searchable[name] for name in schema.fields], np.float64)
    weights /= weights.max(initial=0)
    strong = strict = 0
    for n, name in enumerate(schema.fields):
        flag = 1 << min(n, FIELD_BITS - 1)
        strong |= flag if weights[n] >= STRONG else 0
        strict |= 0 if (tolerance.get(name, True) if isinstance(tolerance, dict) else tolerance) else flag
    return Fields(weights, strong, ALL_FIELDS & ~strict if tolerance is not False else 0)


@lru_cache(maxsize=64)
def _synonyms_of(schema: Schema) -> Phrasebook[str]:
    entries = [
        (typed, " ".join(INFLECTED + word for word in words))
        for synonym in schema.settings.synonyms
        for typed in ([synonym.query] if synonym.query else synonym.words)
        for meant in synonym.words
        if meant != typed and (words := words_of(meant))
    ]
    return Phrasebook(entries, schema.language)


class Matcher:
    def __init__(self, corpus: Corpus) -> None:
        self.corpus, self.fields = corpus, fields_of(corpus.schema)
        self._language = corpus.schema.language
        self._vocabulary = Vocabulary(corpus.lexicons, self._language)
        self._expander = Expander(
            self._vocabulary, _synonyms_of(corpus.schema), allow_slips=bool(self.fields.tolerant)
        )

    def expand(self, query: ParsedQuery) -> Expansion:
        """The expansion's own query may be a mended one."""
        expansion = self._expander.expand(query)
        if expansion.unknown and self.fields.tolerant and not query.phrases:
            # Latin keys write other scripts in other layouts, which a catalogue may well lack.
            may_be_relaid = not (query.text.isascii() and self.corpus.is_ascii)
            text = rewritten(expansion, self._vocabulary, may_be_relaid)
            if text != query.text and (mended := parse(text)).words:
                return self._expander.expand(mended)
        return expansion

    def allowed(self, query: ParsedQuery, scope: Array) -> Array:
        """The products in `scope` that have the query's phrases, and none of the words that it excludes."""
        for span in query.phrases:
            words = query.words[span.first : span.first + span.size]
            scope = self._having([" ".join(EXACT + word for word in words)], scope)
        if query.excluded:
            phrases = [" ".join(INFLECTED + word for word in phrase) for phrase in query.excluded]
            scope = scope & ~self._having(phrases, scope)
        return scope

    def match(self, expansion: Expansion, allowed: Array, mode: Match) -> Matches:
        """A word that no product has cannot keep the others from their matches, but those are not complete."""
        wanted = ANY_WORD if mode == "any" else 0 if mode == "all" else self.corpus.settings.relax_below
        found = self._select(expansion, allowed, wanted)
        may_have_slipped = mode == "auto" and not found.total_with_all and self.fields.tolerant
        if may_have_slipped and (wider := self._expander.in_context(expansion)):
            found_wider = self._select(wider, allowed, wanted)
            if found_wider.total_with_all:
                expansion, found = wider, found_wider
        complete = (found.with_all, found.total_with_all) if found.found_all else (self.corpus.nothing, 0)
        products = (found.products, len(found.scored.numbers)) if wanted else complete
        matches = Matches(*products, *complete, expansion, found.plan, found.shares, found.scored)
        is_garbled = expansion.unknown and not matches.complete_total and self.fields.tolerant & 1
        if is_garbled and wanted and matches.total < self.corpus.settings.relax_below:
            return self.including(matches, self._resembling(expansion, allowed))
        return matches

    def including(self, matches: Matches, others: Array) -> Matches:
        """With more products as partial matches, whether or not they have any of the words."""
        if not (others := others & ~matches.products).any():
            return matches
        with_words = self._select(matches.expansion, others, ANY_WORD).scored
        products = matches.products | others
        numbers = bitsets.members(products).astype(np.uint32)
        scored = Scored(numbers, np.zeros(len(numbers), np.float32), np.zeros(len(numbers), np.uint8))
        for known in with_words, matches.scored:
            kept = np.isin(known.numbers, numbers)
            slots = numbers.searchsorted(known.numbers[kept])
            scored.scores[slots], scored.has_all[slots] = known.scores[kept], known.has_all[kept]
        return msgspec.structs.replace(matches, products=products, total=len(numbers), scored=scored)

    def plan(self, alternatives: Alternatives) -> Plan:
        terms = stemmed(alternatives.terms, self._language)
        return Plan(alternatives.rows, resolve(self.corpus.lexicons, terms), self.fields.tolerant)

    def _select(self, expansion: Expansion, allowed: Array, wanted: int) -> Selected:
        alternatives, (_, strong, tolerant) = expansion.alternatives, self.fields
        terms, words = stemmed(alternatives.terms, self._language), len(expansion.words)
        return select(
            self.corpus.tables,
            terms,
            alternatives.rows,
            words,
            expansion.required,
            strong,
            tolerant,
            allowed,
            wanted,
        )

    def _having(self, phrases: list[str], scope: Array) -> Array:
        alternatives = Alternatives.of(Alternative(1, 0.0, phrase) for phrase in phrases)
        terms = stemmed(alternatives.terms, self._language)
        return select(self.corpus.tables, terms, alternatives.rows, 1, 1, 0, 0, scope, ANY_WORD).products

    def _resembling(self, expansion: Expansion, allowed: Array) -> Array:
        """The products whose titles have much of an unknown word's grams, if it is too garbled to correct."""
        corpus, found = self.corpus, np.zeros_like(allowed)
        unknown = [word for n in expansion.unknown if len(word := expansion.words[n]) > 5 and word.isalpha()]
        for word in unknown[:3]:
            grams = grams_of(f" {word} ")
            query = weigh(corpus.grams, grams, corpus.size, corpus.mean_grams, B)
            wanted = set(grams.tolist())
            if len(query.grams) < _MIN_SHARED_GRAMS * len(wanted):
                continue
            best, _ = best_by_grams(corpus.grams, corpus.texts, corpus.ids, query, allowed, 10)
            for address in best.addresses.tolist():
                part, product = address >> PART_SHIFT, address & PRODUCT_MASK
                data = corpus.parts[part].segment.data
                theirs = title_grams(data.text, data.lexicon.words, np.array([product])) >> 32
                if len(wanted.intersection(theirs.tolist())) >= _MIN_SHARED_GRAMS * len(wanted):
                    bitsets.add_all(found, np.array([corpus.number(address)]))
        return found
