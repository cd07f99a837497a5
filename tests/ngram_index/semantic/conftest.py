from itertools import product

import pytest

from ngram_index import Index

KINDS = {
    "sofa": "Sofa",
    "shoe": "Running Shoes",
    "fridge": "Refrigerator",
    "tv": "Television",
    "trousers": "Trousers",
    "bike": "Bicycle",
    "rug": "Carpet",
    "lamp": "Desk Lamp",
    "kettle": "Kettle",
    "drill": "Cordless Drill",
}
PRODUCTS = [
    {
        "id": f"{kind}-{colour}-{style}".lower(),
        "title": f"{style} {colour} {name}",
        "brand": "Acme" if style == "Classic" else "Borealis",
        "price": 10 + n,
        "in_stock": colour != "Grey",
    }
    for n, ((kind, name), colour, style) in enumerate(
        product(KINDS.items(), ["Blue", "Grey", "Green"], ["Classic", "Compact"])
    )
]


@pytest.fixture(autouse=True)
def _needs_the_extra():
    pytest.importorskip("tokenizers", reason="search by meaning needs the `semantic` extra")


@pytest.fixture
def products():
    """Six each of ten kinds. An id starts with its kind."""
    return [dict(each) for each in PRODUCTS]


@pytest.fixture
def unembedded(tmp_path, products):
    with Index.create(tmp_path / "index", {"semantic": True}, auto_merge=False) as index:
        index.upsert(products)
        yield index


@pytest.fixture
def index(unembedded):
    unembedded.embed()
    return unembedded


@pytest.fixture
def kinds():
    return lambda result: {hit.id.partition("-")[0] for hit in getattr(result, "hits", result)}


@pytest.fixture
def embedded_words(monkeypatch):
    """Every word that reaches the model from here on."""
    from ngram_index.semantic.model import Model

    seen, embed = [], Model.embed
    monkeypatch.setattr(Model, "embed", lambda self, words: seen.extend(words) or embed(self, words))
    return seen
