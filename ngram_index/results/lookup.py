"""From a messy name, SKU or barcode to the one product that is meant, with a confidence."""

import math
from typing import Any, NamedTuple

from ngram_index.matching.expansion import Expansion
from ngram_index.ranking.evidence import Reading
from ngram_index.results.hits import Hit

THRESHOLD = 0.5


class Lookup(NamedTuple):
    """`confidence` is that of the best product, also when it was too low for that to be the `match`."""

    query: str
    match: Hit | None
    confidence: float

    def to_dict(self) -> dict[str, Any]:
        return {
            "query": self.query,
            "match": self.match and self.match.to_dict(),
            "confidence": self.confidence,
        }


def confidence(expansion: Expansion, reading: Reading, scores: list[float]) -> float:
    return 1 / (1 + math.exp(-(reading.signals[0, 0] - 0.7) * 8))
