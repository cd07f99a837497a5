"""Odd input gets an answer or a clear refusal. Kernels check no bounds unless NUMBA_BOUNDSCHECK=1 is set."""

import random

import msgspec
import pytest

from ngram_index import InvalidInputError, InvalidProductError, InvalidQueryError, Query, limits
from ngram_index.filter_syntax import quote
from tests.ngram_index.catalogues import ids, odd_text


def ask_everything(index, text):
    replies = [
        index.search(text, facets=["*"], explain=True, match="any"),
        index.search(text, sort="price:desc"),
        index.search(text, ranking="bm25", filter=f"brand:{quote(text)} OR NOT id:{quote(text)}"),
        index.search(text, sort="newest", match="all", count=False),
        index.autocomplete(text),
        *index.lookup([text]),
    ]
    index.facet_values("brand", text)
    for reply in replies:
        reply.to_dict()
    return replies[0]


def storable(text):
    return text.replace("\ud800", "")


def test_odd_products_and_queries(make_index):
    rng = random.Random(1)
    texts = [odd_text(rng) for _ in range(200)]
    index = make_index(
        [{"title": storable(text), "brand": storable(rng.choice(texts))} for text in texts],
        require_title=False,
        synonyms=[{"words": [storable(odd_text(rng)) + "a" for _ in range(3)]} for _ in range(10)],
        rules=[{"query": storable(text), "match": "contains", "bury": ["1"]} for text in texts[:10]],
    )
    index.delete(range(0, 200, 11))
    for text in [*texts[:40], *(odd_text(rng) for _ in range(40)), "a " * 500, "\ufdfa" * 1000, "1-" * 500]:
        ask_everything(index, text)


def test_every_product_is_found_by_its_own_title(make_index):
    rng = random.Random(2)
    titles = [storable(f"item {odd_text(rng)}").replace("-", "_").replace('"', "") for _ in range(300)]
    index = make_index(titles)
    for n, title in enumerate(titles):
        assert str(n) in ids(index.search(title, match="all", filter=f"id:{n}")), title


@pytest.mark.parametrize("text", ["", " ", "a", "drill kit", '"a b" -c', "\ud800"])
def test_an_index_with_no_products(make_index, text):
    emptied = make_index(["Drill Kit"] * 30)
    emptied.delete(range(30))
    for index in (make_index(), emptied):
        assert ask_everything(index, text).total == 0


def test_huge_and_strange_values(make_index):
    products = [
        {"title": "long " * 50_000 + "tail", "price": 10**400, "brand": "b" * 10_000},
        {
            "title": "Costly",
            "price": [1.7e308, 1.6e308, -0.0, 5e-324],
            "": "",
            "a\0b": "c\0d",
            "category": " > > ",
        },
        {
            "title": 12345,
            "price": float("nan"),
            "variants": [{}, {"price": float("inf"), "variants": [{"a": 1}]}],
        },
        {
            "title": "Many",
            "variants": [{"sku": f"S{n}", "price": n} for n in range(3000)],
            "tags": [[["x"]], {}],
        },
        {"title": "?!", "variants": None, "variants.7.color": "many", "in_stock": "maybe"},
    ]
    index = make_index(products, signals={"price": 1}, searchable={"title": 1, "*": 0.5})
    for text in ("", "tail", "costly", "12345", "many s2999"):
        result = ask_everything(index, text)
        assert result.total
        stats = [number for stats in result.facet_stats.values() for number in stats]
        assert None not in msgspec.json.decode(
            msgspec.json.encode([hit.score for hit in result.hits] + stats)
        )
    assert index.search(offset=limits.MAX_OFFSET, limit=limits.MAX_PAGE_SIZE).hits == []
    assert (index.get("\ud800"), index.delete(["\ud800", ""]), index.page("\ud800", 5)) == (None, 0, [])


@pytest.mark.parametrize(
    ("product", "cause"),
    [
        ({"title": "Mug"}, "no id"),
        ({"id": True, "title": "Mug"}, "text or a number"),
        ({"id": "x" * 513, "title": "Mug"}, "512"),
        ({"id": "a", "title": " "}, "no title"),
        ({"id": "a", "title": "\ud800"}, "cannot be stored"),
        ({"id": "a", "title": "Mug", "size": object()}, "cannot be stored"),
        ({"id": "a", "title": "Mug", "variants": ["red"]}, "list of objects"),
        ({"id": "a", "title": "x" * limits.MAX_PRODUCT_BYTES}, "the limit is"),
        ({"id": "a", "title": "Mug", "deep": msgspec.json.decode("[" * 40 + "]" * 40)}, "nested deeper"),
        ("Mug", "must be an object"),
    ],
)
def test_a_bad_product_is_refused_with_its_batch(make_index, product, cause):
    index = make_index()
    with pytest.raises(InvalidProductError, match=cause):
        index.upsert([{"id": "good", "title": "Cup"}, product])
    assert len(index) == 0


@pytest.mark.parametrize(
    "options",
    [
        {"text": None}, {"text": "a" * 1001}, {"limit": -1}, {"limit": 1001}, {"limit": True}, {"offset": 1.5},
        {"ranking": "bm26"}, {"match": None}, {"facets": "brand"}, {"facets": [3]}, {"facets": None},
        {"sort": "price"}, {"sort": 3}, {"filter": ["a:b"]}, {"scope": ["a:b"]}, {"filter": "id > 3"},
    ],
    ids=lambda options: str(options)[:30],
)  # fmt: skip
def test_a_bad_option_is_refused(shop, options):
    with pytest.raises(InvalidQueryError):
        shop.search(**options)
    with pytest.raises(InvalidQueryError):
        shop.search_many([Query(**options)])


def test_bad_arguments_are_refused(shop):
    for call in (
        lambda: shop.page(None, -1),
        lambda: shop.page([], 1),
        lambda: shop.lookup(["a"], threshold="high"),
        lambda: shop.lookup([3]),
        lambda: shop.facet_values(None, "a"),
        lambda: shop.get(None),
    ):
        with pytest.raises(InvalidInputError):
            call()
