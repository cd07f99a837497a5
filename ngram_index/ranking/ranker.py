"""The default ranking: a coarse pass over all matches, then evidence for the best of them.

Evidence only adds, so the candidates that were read stay above those that were not, and every page of a
search is cut from the same order.
"""

from typing import NamedTuple

import numpy as np

from ngram_index.analysis.grams import grams_of
from ngram_index.analysis.tokens import has_digit, is_number
from ngram_index.matching.matcher import Matcher, Matches
from ngram_index.matching.planes import Plan
from ngram_index.primitives import bitsets
from ngram_index.primitives.best import PART_SHIFT, PRODUCT_MASK, Best, in_order, offer, room_for
from ngram_index.primitives.compiling import Array, kernel
from ngram_index.primitives.strings import Strings
from ngram_index.ranking.coarse import best_coarse, coarse_score
from ngram_index.ranking.evidence import QueryWords, Reading, read_candidates
from ngram_index.ranking.factors import Factors
from ngram_index.ranking.gram_scores import GramQuery, weigh
from ngram_index.ranking.signals import Signal
from ngram_index.ranking.stop_grams import padded
from ngram_index.ranking.weights import ALL_WORDS, FIRST_PASS, WEIGHTS
from ngram_index.storage.corpus import PartText

CANDIDATES = 100
_GRAM_B = 0.0  # The title's length is a signal of its own.
_WEIGHTS = np.array([*map(WEIGHTS.__getitem__, Signal), FIRST_PASS])
_LABELS = [signal.label for signal in Signal]


class Ranked(NamedTuple):
    scores: list[float]
    addresses: list[int]


class Ranker:
    def __init__(self, matcher: Matcher, matches: Matches, factors: Factors) -> None:
        corpus, expansion = matcher.corpus, matches.expansion
        self._corpus, self._matches, self._factors, self._field_weights = (
            corpus,
            matches,
            factors,
            matcher.fields.weights,
        )
        self._grams = weigh(
            corpus.grams, grams_of(padded(expansion.query)), corpus.size, corpus.mean_grams, _GRAM_B
        )
        numbers = codes = head = 0
        settled = False
        for n, word in enumerate(expansion.words):
            if has_digit(word):
                numbers, codes = (numbers | 1 << n, codes) if is_number(word) else (numbers, codes | 1 << n)
            elif word in corpus.schema.language.links and head and not numbers >> n - 1 & 1:
                settled = True
            elif not settled and expansion.required >> n & 1:
                head = 1 << n
        shares = _shares(matches.weights, expansion.required, len(expansion.words))
        known = expansion.required & ~sum(1 << n for n, doubtful in enumerate(expansion.doubtful) if doubtful)
        self._words = QueryWords(shares, expansion.required, known, numbers, codes, head)

    def best(self, products: Array, size: int) -> Ranked:
        """The first `size` of some of the matches."""
        matches = self._matches
        if products is matches.complete:
            return self._best(products, size, ALL_WORDS)
        first = Ranked([], [])
        if matches.complete_total:
            first = self._best(products & matches.complete, size, ALL_WORDS)
        if len(first.scores) >= size or not matches.relaxed:
            return first
        rest = self._best(products & ~matches.complete, size - len(first.scores), 0.0)
        return Ranked(first.scores + rest.scores, first.addresses + rest.addresses)

    def _best(self, products: Array, size: int, bonus: float) -> Ranked:
        corpus, matches, factors = self._corpus, self._matches, self._factors
        scores, addresses = _rank(
            corpus.texts,
            corpus.ids,
            matches.planes,
            matches.weights,
            products,
            factors.for_kernels,
            factors.top,
            matches.plan,
            self._words,
            self._grams,
            self._field_weights,
            _WEIGHTS,
            CANDIDATES,
            min(size, matches.total),
        )
        return Ranked([score + bonus for score in scores.tolist()], addresses.tolist())

    def read(self, addresses: list[int]) -> Reading:
        """This alone needs no planes, so it may be called at any time."""
        return read_candidates(
            self._corpus.texts,
            np.array(addresses, np.int64),
            self._matches.plan,
            self._words,
            self._grams,
            self._field_weights,
        )

    def explain(self, addresses: list[int], scores: list[float] | None = None) -> list[dict[str, float]]:
        """The parts of each score. Given the scores, it leaves out the evidence that `best` did not read."""
        corpus, matches, explanations = self._corpus, self._matches, []
        coarse = _coarse_scores(corpus.texts, matches.planes, matches.weights, np.array(addresses, np.int64))
        for n, (address, signals) in enumerate(zip(addresses, self.read(addresses).signals, strict=True)):
            part, product = address >> PART_SHIFT, address & PRODUCT_MASK
            bonus = ALL_WORDS * bitsets.includes(matches.complete, corpus.number(address))
            factor, points = self._factors.of(part, product), {"quick score": FIRST_PASS * float(coarse[n])}
            if scores is None or scores[n] - bonus > points["quick score"] * factor + 1e-9:
                points |= zip(_LABELS, (signals * _WEIGHTS[:-1]).tolist(), strict=True)
            points = {
                "has every word": bonus,
                **points,
                "shop's signals": sum(points.values()) * (factor - 1),
            }
            explanations.append({name: value for name, value in points.items() if value})
        return explanations


@kernel
def _shares(weights: Array, required: int, words: int) -> Array:
    shares, plane = np.zeros(words), 0
    for word in range(words):
        if required >> word & 1:
            shares[word] = weights[plane] + weights[plane + 1]
            plane += 2
    return shares


@kernel
def _coarse_scores(texts: list[PartText], planes: Array, weights: Array, addresses: Array) -> Array:
    scores = np.empty(len(addresses))
    for n, address in enumerate(addresses):
        part, product = texts[address >> PART_SHIFT], address & PRODUCT_MASK
        scores[n] = coarse_score(
            planes, weights, part.first_block * 64 + product, part.text.title_lengths[product] + 0
        )
    return scores


@kernel
def _rank(
    texts: list[PartText],
    ids: list[Strings],
    planes: Array,
    weights: Array,
    products: Array,
    factors: list[Array],
    top_factor: float,
    plan: Plan,
    words: QueryWords,
    grams: GramQuery,
    field_weights: Array,
    signal_weights: Array,
    candidates: int,
    size: int,
) -> Best:
    scores, addresses = best_coarse(
        texts, ids, planes, weights, products, factors, top_factor, 0.0, max(size, candidates)
    )
    signals = read_candidates(texts, addresses[:candidates], plan, words, grams, field_weights).signals
    best = room_for(size)
    for n, address in enumerate(addresses):
        evidence = 0.0
        if n < candidates:
            for signal in range(signals.shape[1]):
                evidence += signal_weights[signal] * signals[n, signal]
            own_factors = factors[address >> PART_SHIFT]
            evidence *= own_factors[address & PRODUCT_MASK] if len(own_factors) else 1.0
        offer(best, ids, signal_weights[-1] * scores[n] + evidence, address)
    return in_order(best, ids)
