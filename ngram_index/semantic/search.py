"""A search that turns to meaning where its words fail.

Products that mean what the query says join its one match set as partial matches do, before any filter. So
pages, totals and facets need nothing new, and the products that have every word stay as and where they were.
"""

from collections.abc import Callable

import numpy as np

from ngram_index.matching.expansion import Expansion
from ngram_index.matching.matcher import Matcher, Matches
from ngram_index.primitives import bitsets
from ngram_index.primitives.best import PART_SHIFT, PRODUCT_MASK
from ngram_index.primitives.compiling import Array
from ngram_index.query import Query
from ngram_index.ranking.factors import Factors
from ngram_index.ranking.ranker import CANDIDATES, Ranked, Ranker
from ngram_index.results.hits import SearchResult
from ngram_index.search import Search
from ngram_index.semantic.sense import Sense, names_a_product, sense_of, without_false_slips
from ngram_index.semantic.space import Space

COMPARED = 200
"""How many products from the nearest topics are compared with the query word by word."""
MOST_FOUND = 48
LEAST_COVERED = 0.7
"""The share of the query's IDF that a product must have near words for."""
MARGIN = 0.12
"""Where there are sofas, "couch" should not find the rest of the furniture."""
WEIGHT = 4.0


class Meaning:
    """What one query finds by meaning."""

    def __init__(self, space: Space, sense: Sense, allowed: Array) -> None:
        self.space, self._sense = space, sense
        candidates = [address for _, address in space.nearest(sense.average, allowed, COMPARED)]
        nearness, covered = sense.compare(space, candidates)
        self._nearness = dict(zip(candidates, nearness.tolist(), strict=True))
        good = [n for n in np.argsort(-nearness, kind="stable").tolist() if covered[n] >= LEAST_COVERED]
        self.addresses = [
            candidates[n] for n in good[:MOST_FOUND] if nearness[n] >= nearness[good[0]] - MARGIN
        ]
        self.products = np.zeros_like(allowed)
        bitsets.add_all(self.products, np.array(list(map(space.corpus.number, self.addresses)), np.int64))

    def nearness(self, addresses: list[int]) -> list[float]:
        if new := [address for address in addresses if address not in self._nearness]:
            self._nearness.update(zip(new, self._sense.compare(self.space, new)[0].tolist(), strict=True))
        return [self._nearness[address] for address in addresses]


class MeaningRanker(Ranker):
    """Adds points for meaning to the best partial matches, and to those found by it. Like evidence, they only add."""

    def __init__(self, matcher: Matcher, matches: Matches, factors: Factors, meaning: Meaning) -> None:
        super().__init__(matcher, matches, factors)
        self._meaning = meaning
        self._given: dict[int, float] = {}

    def best(self, products: Array, size: int) -> Ranked:
        complete, found = self._matches.complete, self._meaning.products
        first = super().best(products & complete, size)
        if (wanted := size - len(first.scores)) <= 0:
            return first
        by_meaning = super().best(products & found, MOST_FOUND)
        by_words = super().best(products & ~(complete | found), max(wanted, CANDIDATES))
        self._given = self._points(by_meaning.addresses + by_words.addresses[:CANDIDATES])
        scored = [
            (score + self._given.get(address, 0.0), address)
            for ranked in (by_meaning, by_words)
            for score, address in zip(*ranked, strict=True)
        ]
        rest = self._meaning.space.in_order(scored)[:wanted]
        return Ranked(first.scores + [s for s, _ in rest], first.addresses + [a for _, a in rest])

    def explain(self, addresses: list[int], scores: list[float] | None = None) -> list[dict[str, float]]:
        if scores is None:
            complete, number = self._matches.complete, self._corpus.number
            given = self._points([a for a in addresses if not bitsets.includes(complete, number(a))])
        else:
            given = self._given
            scores = [score - given.get(a, 0.0) for a, score in zip(addresses, scores, strict=True)]
        return [
            {**parts, "meaning": given[address]} if given.get(address) else parts
            for address, parts in zip(addresses, super().explain(addresses, scores), strict=True)
        ]

    def _points(self, addresses: list[int]) -> dict[int, float]:
        return {
            address: WEIGHT * nearness * self._factors.of(address >> PART_SHIFT, address & PRODUCT_MASK)
            for address, nearness in zip(addresses, self._meaning.nearness(addresses), strict=True)
        }


class MeaningSearch(Search):
    def __init__(self, matcher: Matcher, query: Query, space: Callable[[], Space | None]) -> None:
        self._space = space
        self._meaning: Meaning | None = None
        self._by_words_alone: Matches | None = None
        super().__init__(matcher, query)

    def expansion(self) -> Expansion:
        if self._expansion is None:
            expansion = super().expansion()
            if expansion.unknown and not names_a_product(expansion) and (space := self._space()):
                self._expansion = without_false_slips(space, expansion)
        return super().expansion()

    def matches(self) -> Matches:
        if self._by_words_alone is None:
            matches = self._by_words_alone = super().matches()
            if meaning := self._find_meaning(matches):
                self._matches, self._meaning = self._matcher.including(matches, meaning.products), meaning
        return super().matches()

    def ranker(self) -> Ranker:
        matches = self.matches()
        if self._meaning and self._ranker is None:
            self._ranker = MeaningRanker(self._matcher, matches, self._effects.factors, self._meaning)
        return super().ranker()

    def answer(self, query: Query) -> SearchResult:
        result = super().answer(query)
        if self._meaning and self._by_words_alone:
            for hit in result.hits:
                if hit._address in self._meaning.addresses:
                    has_words = bitsets.includes(
                        self._by_words_alone.products, self._corpus.number(hit._address)
                    )
                    hit.by_meaning = not has_words or any(word.isalpha() for word in hit.missing)
        return result

    def _find_meaning(self, matches: Matches) -> Meaning | None:
        if matches.complete_total >= self._corpus.settings.relax_below or names_a_product(matches.expansion):
            return None
        if (space := self._space()) and (sense := sense_of(space, matches.expansion)):
            return Meaning(space, sense, self._allowed & ~matches.complete)
        return None
