"""The one set of matches that feeds a search's hits, total and facets."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ngram_index.analysis.grams import grams_of
from ngram_index.analysis.schema import Schema
from ngram_index.analysis.tokens import words_of
from ngram_index.matching.alternatives import Alternative
from ngram_index.matching.expansion import Expander, Expansion
from ngram_index.matching.parsing import ParsedQuery, parse
from ngram_index.matching.phrasebook import Phrasebook
from ngram_index.matching.planes import ALTERNATIVE, STRONG, Plan, borrow_planes, intersect, mark
from ngram_index.matching.rewriting import rewritten
from ngram_index.matching.terms import EXACT, STEM, resolve
from ngram_index.matching.vocabulary import Vocabulary
from ngram_index.primitives import bitsets
from ngram_index.primitives.best import PART_SHIFT, PRODUCT_MASK
from ngram_index.primitives.compiling import Array
from ngram_index.primitives.strings import utf8
from ngram_index.query import Match
from ngram_index.ranking.coarse import add_partial, plane_weights
from ngram_index.ranking.gram_scores import B, weigh
from ngram_index.ranking.gram_search import best_by_grams
from ngram_index.segments.text import FIELD_BITS, title_grams
from ngram_index.storage.corpus import Corpus

PARTIAL_MATCHES = 100
"""How many of the best partial matches join a set that is too small."""
_MIN_SHARED_GRAMS = 0.45
_ALL_FIELDS = (1 << FIELD_BITS) - 1


class Matches(NamedTuple):
    """`planes` are borrowed: they hold only until this thread matches again."""

    products: Array
    total: int
    complete: Array  # The products that match every word. The others, if any, rank below.
    complete_total: int
    expansion: Expansion
    plan: Plan
    planes: Array
    weights: Array  # Of the planes.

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
    return Fields(weights, strong, _ALL_FIELDS & ~strict if tolerance is not False else 0)


@lru_cache(maxsize=64)
def _synonyms_of(schema: Schema) -> Phrasebook[str]:
    entries = [
        (typed, " ".join(STEM + stem for stem in schema.language.stems(words)))
        for synonym in schema.settings.synonyms
        for typed in ([synonym.query] if synonym.query else synonym.words)
        for meant in synonym.words
        if meant != typed and (words := words_of(meant))
    ]
    return Phrasebook(entries, schema.language)


class Matcher:
    def __init__(self, corpus: Corpus) -> None:
        self.corpus, self.fields = corpus, fields_of(corpus.schema)
        self._language, self._vocabulary = corpus.schema.language, Vocabulary(corpus.lexicons)
        self._expander = Expander(
            self._vocabulary,
            self._language,
            _synonyms_of(corpus.schema),
            allow_slips=bool(self.fields.tolerant),
        )

    def expand(self, query: ParsedQuery) -> Expansion:
        """The expansion's own query may be a mended one."""
        expansion = self._expander.expand(query)
        if expansion.unknown and self.fields.tolerant and not query.phrases:
            text = rewritten(expansion, self._vocabulary, self._language)
            if text != query.text and (mended := parse(text)).words:
                return self._expander.expand(mended)
        return expansion

    def allowed(self, query: ParsedQuery, scope: Array) -> Array:
        """The products in `scope` that have the query's phrases, and none of the words that it excludes."""
        for span in query.phrases:
            words = query.words[span.first : span.first + span.size]
            scope = scope & self._having([" ".join(EXACT + word.text for word in words)])
        if query.excluded:
            stems = map(self._language.stems, query.excluded)
            scope = scope & ~self._having([" ".join(STEM + stem for stem in phrase) for phrase in stems])
        return scope

    def match(self, expansion: Expansion, allowed: Array, mode: Match) -> Matches:
        corpus, wanted = self.corpus, self.corpus.settings.relax_below
        matches = self._with_all_words(expansion, allowed, mode)
        if mode == "auto" and not matches.total and self.fields.tolerant:
            matches = self._with_slips_in_context(matches, allowed)
        products, total = matches.products, matches.total
        if mode == "any":
            products = np.bitwise_or.reduce(matches.planes[:-1:2]) & allowed
            total = bitsets.count(products)
        elif mode == "all" or not wanted:
            return matches._replace(products=matches.complete, total=matches.complete_total)
        elif total < wanted and expansion.required.bit_count() > 1:
            size = max(PARTIAL_MATCHES, wanted)
            products, total = add_partial(
                corpus.texts, corpus.ids, matches.planes, matches.weights, products, allowed, size
            )
        if total < wanted and expansion.unknown and not matches.complete_total and self.fields.tolerant & 1:
            products = products | self._resembling(expansion, allowed)
            total = bitsets.count(products)
        return Matches(products, total, *matches[2:])

    def _with_all_words(self, expansion: Expansion, allowed: Array, mode: Match) -> Matches:
        """A word that no product has cannot keep the others from their matches, but those are not complete."""
        may_defer = mode != "any" and not expansion.unknown and expansion.required.bit_count() > 1
        plan, planes = self._mark(expansion.alternatives, expansion.required, may_defer)
        idfs, products, total, all_found = intersect(planes, self.corpus.live, allowed, self.corpus.size)
        complete = (products, total) if all_found else (np.zeros_like(products), 0)
        return Matches(products, total, *complete, expansion, plan, planes, plane_weights(idfs))

    def _with_slips_in_context(self, matches: Matches, allowed: Array) -> Matches:
        if (wider := self._expander.in_context(matches.expansion)) is None:
            return matches
        found = self._with_all_words(wider, allowed, "auto")
        return found if found.total else self._with_all_words(matches.expansion, allowed, "auto")

    def plan(self, alternatives: list[Alternative]) -> Plan:
        terms, table = self._pack(alternatives)
        return Plan(table, resolve(self.corpus.lexicons, terms))

    def _pack(self, alternatives: list[Alternative]) -> tuple[Array, Array]:
        """Alternatives as kernels take them: their terms, and the rest."""
        tolerant = self.fields.tolerant
        rows = [
            (mask, weight, tolerant if is_slip else _ALL_FIELDS, terms.count(" ") + 1, is_slip, is_heavy)
            for mask, weight, terms, _, is_slip, is_heavy in alternatives
        ]
        return utf8("".join([f"{alternative.terms} " for alternative in alternatives])), np.array(
            rows, ALTERNATIVE
        )

    def _mark(
        self, alternatives: list[Alternative], required: int, may_defer: bool = False
    ) -> tuple[Plan, Array]:
        corpus, (terms, table) = self.corpus, self._pack(alternatives)
        planes = borrow_planes(required.bit_count(), len(corpus.live))
        resolved = mark(
            corpus.lexicons, corpus.texts, terms, table, required, self.fields.strong, may_defer, planes
        )
        return Plan(table, resolved), planes

    def _having(self, phrases: list[str]) -> Array:
        _, planes = self._mark([Alternative(1, 0.0, terms) for terms in phrases], required=1)
        return planes[0]  # type: ignore[no-any-return]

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
