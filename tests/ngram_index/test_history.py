"""Answers depend on the products alone, not on how they were batched, updated, deleted or merged."""

import random

import pytest

from ngram_index import Index
from tests.ngram_index.catalogues import churned, random_products, random_text

SETTINGS = {"signals": {"price": 0.3}, "synonyms": [{"words": ["lamp", "lunch box"]}]}


@pytest.fixture(scope="module", params=[(5, 60, {}), (6, 300, SETTINGS)], ids=["small", "merchandised"])
def twins(request, tmp_path_factory):
    seed, size, settings = request.param
    products, folder = random_products(seed, size), tmp_path_factory.mktemp("twins")
    with (
        Index.create(folder / "once", settings, auto_merge=False) as at_once,
        churned(folder / "churned", products, seed, settings) as bit_by_bit,
        churned(folder / "merged", products, seed + 1, settings) as merged,
        Index.open(folder / "churned", auto_merge=False) as reopened,
    ):
        at_once.upsert(products)
        merged.merge()
        assert bit_by_bit.stats().segments > 1
        yield at_once, bit_by_bit, merged, reopened


def rounded(value):
    if isinstance(value, dict):
        return [(name, rounded(inner)) for name, inner in value.items() if name != "took_ms"]
    if isinstance(value, list):
        return list(map(rounded, value))
    return round(value, 7) if isinstance(value, float) else value


def assert_same(twins, ask, label):
    first, *others = (rounded(ask(index)) for index in twins)
    for other in others:
        assert other == first, label


@pytest.mark.parametrize(("ranking", "rounds"), [("best", 150), ("bm25", 40), ("tfidf", 20)])
def test_searches(twins, ranking, rounds):
    rng = random.Random(7)
    for _ in range(rounds):
        text = random_text(rng)
        options = {
            "ranking": ranking,
            "match": rng.choice(["auto", "auto", "all", "any"]),
            "sort": rng.choice([None, None, None, "newest", "price:desc", "brand:asc"]),
            "facets": ["brand", "price", "color"],
            "facet_limit": 4,
        }
        assert_same(twins, lambda index: index.search(text, **options).to_dict(), (text, options))  # noqa: B023


def test_completions_and_lookups(twins):
    rng = random.Random(8)
    for text in (random_text(rng) for _ in range(25)):
        assert_same(twins, lambda index: index.autocomplete(text).to_dict(), text)  # noqa: B023
        assert_same(twins, lambda index: index.lookup([text])[0].to_dict(), text)  # noqa: B023


def test_a_field_goes_with_its_last_product(twins):
    assert_same(twins, lambda index: index.facet_fields(), "fields")
    assert_same(twins, lambda index: index.search(facets=["*"]).to_dict(), "facets")


def test_listings(twins):
    assert_same(twins, lambda index: list(index.products()), "oldest first")
    assert_same(twins, lambda index: index.page("p2", 40), "by id")
