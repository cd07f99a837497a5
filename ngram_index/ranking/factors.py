"""The shop's own signals, as a factor on each product's score."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ngram_index.browsing.filtering import products_of_rows, products_with
from ngram_index.filters import Equals
from ngram_index.primitives import bitsets
from ngram_index.primitives.compiling import Array
from ngram_index.primitives.kernel_lists import kernel_list
from ngram_index.segments.columns import number_prefix
from ngram_index.segments.segment import Segment
from ngram_index.storage.corpus import Corpus
from ngram_index.storage.part import Part

BOOST, BURY = 3.0, 0.05
MAX_FACTOR = 12.0
_NO_FACTORS = np.empty(0, np.float32)


class Factors(NamedTuple):
    by_part: list[Array]  # By product; empty where all are 1.
    for_kernels: list[Array]

    def of(self, part: int, product: int) -> float:
        return float(self.by_part[part][product]) if len(self.by_part[part]) else 1.0


def no_factors(corpus: Corpus) -> Factors:
    return _all_one(len(corpus.parts))


@cache
def _all_one(parts: int) -> Factors:
    return Factors([_NO_FACTORS] * parts, kernel_list([_NO_FACTORS] * parts))


def standing_factors(corpus: Corpus) -> Factors:
    """Those of `signals` and `out_of_stock_factor`."""
    if standing_factors not in corpus.derived:
        settings = corpus.settings
        signals = tuple(
            (field, weight, max(_highest(part, field) for part in corpus.parts))
            for field, weight in sorted(settings.signals.items())
        )
        recipe, by_part = (signals, settings.out_of_stock_factor), []
        for part in corpus.parts:
            cached = part.segment.derived.get(standing_factors)
            if cached is None or cached[0] != recipe:
                cached = part.segment.derived[standing_factors] = recipe, _of_segment(part.segment, *recipe)
            by_part.append(cached[1])
        corpus.derived[standing_factors] = Factors(by_part, kernel_list(by_part))
    return corpus.derived[standing_factors]  # type: ignore[no-any-return]


def scaled(corpus: Corpus, factors: Factors, products: Array, by: float) -> Factors:
    by_part = []
    for (part, share), own in zip(corpus.split(products), factors.by_part, strict=True):
        own = own.copy() if len(own) else np.ones(part.segment.size, np.float32)
        chosen = bitsets.members(share)
        own[chosen] = np.minimum(own[chosen] * by, MAX_FACTOR)
        by_part.append(own)
    return Factors(by_part, kernel_list(by_part))


def _highest(part: Part, field: str) -> float:
    columns = part.segment.data.columns
    low, high = columns.keys.between(number_prefix(field), number_prefix(field))
    for code in range(high - 1, low - 1, -1):
        products = products_of_rows(
            columns, columns.rows[columns.rows_starts[code] : columns.rows_starts[code + 1]]
        )
        if any(bitsets.includes(part.live, int(product)) for product in products):
            return max(float(columns.numbers[code]), 0.0)
    return 0.0


def _of_segment(
    segment: Segment, signals: tuple[tuple[str, float, float], ...], out_of_stock: float
) -> Array:
    columns = segment.data.columns
    if not signals and (out_of_stock == 1 or "in_stock" not in segment.fields):
        return _NO_FACTORS
    factors = np.ones(segment.size)
    for field, weight, highest in signals:
        low, high = columns.keys.between(number_prefix(field), number_prefix(field))
        starts, values = columns.rows_starts[low : high + 1], np.zeros(segment.size)
        products = products_of_rows(columns, columns.rows[starts[0] : starts[-1]])
        np.maximum.at(values, products, np.repeat(columns.numbers[low:high], np.diff(starts)))
        if highest:
            # Logarithms, because a few products sell a thousand times as often as most.
            factors *= (
                1 + abs(weight) * np.log1p(np.minimum(values, highest)) / np.log1p(highest)
            ) ** np.sign(weight)
    sold_out = products_with(segment, Equals("in_stock", "false")) & ~products_with(
        segment, Equals("in_stock", "true")
    )
    factors[bitsets.members(sold_out)] *= out_of_stock
    return np.minimum(factors, MAX_FACTOR).astype(np.float32)
