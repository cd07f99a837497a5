"""The default ranking: a coarse pass over all matches, then evidence for the best of them.

Evidence only adds, so the candidates that were read stay above those that were not, and every page of a
search is cut from the same order.
"""

from typing import NamedTuple

import numpy as np

from ngram_index.analysis.grams import write_grams
from ngram_index.matching.matcher import Matcher, Matches
from ngram_index.matching.plan import Plan
from ngram_index.primitives import bitsets
from ngram_index.primitives.best import PART_SHIFT, PRODUCT_MASK, in_order, offer, room_for, sorted_best
from ngram_index.primitives.bitsets import has
from ngram_index.primitives.compiling import Array, kernel, routine
from ngram_index.primitives.instructions import count_ones
from ngram_index.primitives.sorted_arrays import lower_bound
from ngram_index.primitives.strings import decode_into, utf8
from ngram_index.ranking.coarse import Scored, best_coarse
from ngram_index.ranking.evidence import QueryWords, Reading, read_candidates
from ngram_index.ranking.factors import Factors
from ngram_index.ranking.gram_scores import GramQuery, weigh
from ngram_index.ranking.signals import Signal
from ngram_index.ranking.stop_grams import padded
from ngram_index.ranking.weights import ALL_WORDS, FIRST_PASS, WEIGHTS
from ngram_index.storage.corpus import PartText, Tables

CANDIDATES = 100
"""How many partial matches are read."""
_COMPLETE_CANDIDATES = (0, 300, 100, 48)
"""By the number of words: the fewer there are, the less the coarse pass can tell complete matches apart."""
_GRAM_B = 0.0  # The title's length is a signal of its own.
_WEIGHTS = np.array([*map(WEIGHTS.__getitem__, Signal), FIRST_PASS])
_OUT = np.float32(-1)
_ROUNDING = 1e-5
_ALL = np.empty(0, np.uint64)
_LABELS = [signal.label for signal in Signal]


class Ranked(NamedTuple):
    scores: list[float]
    addresses: list[int]


class Ranker:
    def __init__(self, matcher: Matcher, matches: Matches, factors: Factors) -> None:
        corpus, expansion = matcher.corpus, matches.expansion
        self._corpus, self._matches, self._factors = corpus, matches, factors
        self._words = QueryWords(
            utf8(padded(expansion.query)),
            matches.shares,
            matcher.fields.weights,
            expansion.required,
            expansion.required & ~expansion.doubtful,
            expansion.numbers,
            expansion.codes,
            expansion.head,
        )

    def best(self, products: Array, size: int) -> Ranked:
        """The first `size` of some of the matches."""
        matches = self._matches
        scores, addresses = _rank(
            self._corpus.tables,
            matches.scored,
            matches.complete_total > 0,
            _ALL if products is matches.products else products,
            self._factors.for_kernels,
            matches.plan,
            self._words,
            _WEIGHTS,
            min(size, matches.total),
        )
        return Ranked(scores.tolist(), addresses.tolist())

    def read(self, addresses: list[int]) -> Reading:
        return _read(self._corpus.tables, np.array(addresses, np.int64), self._matches.plan, self._words)

    def explain(self, addresses: list[int], scores: list[float] | None = None) -> list[dict[str, float]]:
        """The parts of each score. Given the scores, it leaves out the evidence that `best` did not read."""
        corpus, matches, explanations = self._corpus, self._matches, []
        for n, (address, signals) in enumerate(zip(addresses, self.read(addresses).signals, strict=True)):
            part, product = address >> PART_SHIFT, address & PRODUCT_MASK
            bonus = ALL_WORDS * bitsets.includes(matches.complete, corpus.number(address))
            factor = self._factors.of(part, product)
            points = {"quick score": FIRST_PASS * self._coarse(address)}
            if scores is None or scores[n] - bonus > points["quick score"] * factor + _ROUNDING:
                points |= zip(_LABELS, (signals * _WEIGHTS[:-1]).tolist(), strict=True)
            points = {
                "has every word": bonus,
                **points,
                "shop's signals": sum(points.values()) * (factor - 1),
            }
            explanations.append({name: value for name, value in points.items() if value})
        return explanations

    def _coarse(self, address: int) -> float:
        """A pinned product need not be a match."""
        (numbers, scores, _), number = self._matches.scored, self._corpus.number(address)
        slot = numbers.searchsorted(np.uint32(number))
        return float(scores[slot]) if slot < len(numbers) and numbers[slot] == number else 0.0


@kernel
def _read(tables: list[Tables], addresses: Array, plan: Plan, words: QueryWords) -> Reading:
    return read_candidates(tables[0].texts, addresses, plan, words, _gram_query(tables[0], words.text))


@routine
def _gram_query(corpus: Tables, text: Array) -> GramQuery:
    characters, grams = np.empty(len(text), np.int32), np.empty(2 * len(text), np.uint32)
    characters = characters[: decode_into(text, characters, 0)]
    return weigh(
        corpus.grams, grams[: write_grams(characters, grams)], corpus.size, corpus.mean_grams, _GRAM_B
    )


@kernel
def _rank(
    tables: list[Tables],
    scored: Scored,
    any_complete: bool,
    among: Array,
    factors: list[Array],
    plan: Plan,
    words: QueryWords,
    signal_weights: Array,
    size: int,
) -> tuple[Array, Array]:
    """The scores and addresses of the complete matches, then the others. `among` is a bitset, or empty for all."""
    corpus, best, wanted = tables[0], room_for(size), size
    texts, ids, grams = corpus.texts, corpus.ids, _gram_query(corpus, words.text)
    for is_complete in (True, False):
        if wanted <= 0 or (is_complete and not any_complete):
            continue
        candidates = (
            _COMPLETE_CANDIDATES[min(count_ones(np.uint64(words.required)), 3)] if is_complete else CANDIDATES
        )
        tier = _tier(texts, scored, is_complete, any_complete, among, factors)
        leaders = best_coarse(corpus, scored.numbers, tier, 0.0, max(wanted, candidates))
        scores, addresses = sorted_best(leaders, ids) if wanted > candidates else leaders
        signals = read_candidates(texts, addresses[:candidates], plan, words, grams).signals
        for n, address in enumerate(addresses):
            part, product, evidence = address >> PART_SHIFT, address & PRODUCT_MASK, 0.0
            for signal in range(signals.shape[1] if n < candidates else 0):
                evidence += signal_weights[signal] * signals[n, signal]
            evidence *= factors[part][product] if len(factors[part]) else 1.0
            offer(best, ids, signal_weights[-1] * scores[n] + evidence + ALL_WORDS * is_complete, address)
        wanted -= len(addresses)
    scores, addresses = in_order(best, ids)
    return scores, addresses


@routine
def _tier(
    texts: list[PartText],
    scored: Scored,
    is_complete: bool,
    any_complete: bool,
    among: Array,
    factors: list[Array],
) -> Array:
    """The coarse scores, times their factors, of the complete matches or of the others. The rest are negative."""
    numbers, scores = scored.numbers, np.empty(len(scored.scores), np.float32)
    for slot in range(len(scores)):
        scores[slot] = scored.scores[slot] if (scored.has_all[slot] & any_complete) == is_complete else _OUT
    for slot in range(len(scores) if len(among) else 0):
        scores[slot] = scores[slot] if has(among, numbers[slot]) else _OUT
    for part, own in enumerate(factors):
        first = 64 * texts[part].first_block
        start = lower_bound(numbers, first, 0, len(numbers))
        for slot in range(start, lower_bound(numbers, first + len(own), start, len(numbers))):
            if scores[slot] > 0:
                scores[slot] *= own[numbers[slot] - first]
    return scores
