import random

import numpy as np
import pytest

from ngram_index.primitives import bitsets
from ngram_index.primitives.best import PART_SHIFT, PRODUCT_MASK
from ngram_index.query import Query
from ngram_index.ranking.coarse import best_coarse
from ngram_index.ranking.factors import standing_factors
from ngram_index.search import Search
from tests.ngram_index.catalogues import NOUNS, QUALITIES, random_text


@pytest.mark.parametrize("signals", [{}, {"sold": 0.5}])
def test_the_pruned_first_pass_equals_an_exhaustive_one(make_index, signals):
    """With room for every product nothing can be pruned. Pruning starts at a second tile or segment."""
    rng, index = random.Random(1), make_index(signals=signals)
    for size in (3000, 1000, 1000, 10):
        index.upsert(
            {
                "id": f"{size}-{rng.random()}",
                "title": " ".join(rng.choices(QUALITIES + NOUNS, k=rng.randint(1, 7))),
                "description": rng.choice(NOUNS),
                "sold": rng.randrange(100),
            }
            for _ in range(size)
        )
    matcher = index._searcher()._matcher
    corpus, factors = matcher.corpus, standing_factors(matcher.corpus)
    for _ in range(60):
        text = f"{random_text(rng)} {rng.choice(['', random_text(rng)])}"
        matches = Search(matcher, Query(text, match="any")).matches()
        given = corpus.texts, corpus.ids, matches.planes, matches.weights, matches.products
        whole = best_coarse(*given, factors.for_kernels, factors.top, 0.0, corpus.size + 1)
        assert len(whole.scores) == bitsets.count(matches.products)
        ids = [
            corpus.parts[a >> PART_SHIFT].segment.id_of(a & PRODUCT_MASK) for a in whole.addresses.tolist()
        ]
        assert (order := list(zip(-whole.scores, ids, strict=True))) == sorted(order)
        for size, floor in ((1, 0.0), (10, 0.0), (64, 0.0), (500, 0.5)):
            pruned = best_coarse(*given, factors.for_kernels, factors.top, floor, size)
            assert np.array_equal(pruned.addresses, whole.addresses[whole.scores >= floor][:size]), text
