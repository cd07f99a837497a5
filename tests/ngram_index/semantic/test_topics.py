import numpy as np
import pytest

from ngram_index.primitives import bitsets
from ngram_index.semantic.topics import build_topics, visit
from ngram_index.semantic.vectors import unit

SIZE = 10_000


@pytest.fixture(scope="module")
def clustered():
    random = np.random.default_rng(1)
    kinds = random.normal(size=(150, 32))
    vectors = unit(kinds[random.integers(150, size=SIZE)] + random.normal(0, 0.5, (SIZE, 32))).astype(
        np.float32
    )
    return vectors, build_topics(SIZE, vectors.__getitem__, lambda _: None)


def test_visiting_all_gives_every_product_its_cosine(clustered):
    vectors, topics = clustered
    products, cosines = visit(topics, vectors[0], bitsets.full(SIZE), SIZE)
    assert sorted(products) == list(range(SIZE))
    assert cosines == pytest.approx(vectors[products] @ vectors[0], abs=0.02)


def test_a_twentieth_holds_nearly_all_the_nearest(clustered):
    vectors, topics = clustered
    kept = 0
    for vector in vectors[:50]:
        products, _ = visit(topics, vector, bitsets.full(SIZE), SIZE // 20)
        assert len(products) == SIZE // 20
        kept += np.isin((vectors @ vector).argsort()[-10:], products).sum()
    assert kept >= 0.95 * 500


def test_a_narrow_scope_is_found_in_far_topics_too(clustered):
    vectors, topics = clustered
    allowed = bitsets.empty(SIZE)
    bitsets.add_all(allowed, chosen := np.arange(0, SIZE, 500))
    assert sorted(visit(topics, vectors[1], allowed, 100)[0]) == chosen.tolist()
