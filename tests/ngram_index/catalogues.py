"""Seeded catalogues, queries and histories of writes."""

import random

from ngram_index import Index

NOUNS = "drill drills driver hammer kettle cable table tablet lamp clamp charger battery lunchbox box чайник".split()  # noqa: SIM905
QUALITIES = "cordless corded steel stainless red green large compact electric lunch heavy café aaaaaa".split()  # noqa: SIM905
DETAILS = ["18v", "500 ml", "3/4 in", "4x8", "kit", "for drill", "with cable", "2027", "DX-1042", "电池"]
BRANDS = ["Acme", "ACME", "Borealis", "Élan", "Nord & Sud", "zenith"]
CATEGORIES = [
    "Tools",
    "Tools > Drills",
    "Tools > Drills > Cordless",
    "Tools > Hand",
    "Toolshed",
    "Home > Lamps",
]
COLORS, SIZES, TAGS = ["red", "blue", "green"], ["S", "M", "L"], ["sale", "new", "eco", "gift"]


def ids(result):
    return [hit.id for hit in result.hits]


def random_product(rng, id):
    words = [
        *rng.sample(QUALITIES, rng.randint(0, 3)),
        rng.choice(NOUNS),
        *rng.sample(DETAILS, rng.randint(0, 2)),
    ]
    if rng.random() < 0.3:  # Rare words, which come and go with their products.
        word = rng.choice(NOUNS + QUALITIES)
        words.append(rng.choice([misspelt(rng, word), word + rng.choice(NOUNS), f"kx{rng.randrange(9999)}"]))
    optional = {
        "brand": rng.choice(BRANDS),
        "category": rng.choice([rng.choice(CATEGORIES), rng.sample(CATEGORIES, 2)]),
        "tags": rng.choices(TAGS, k=rng.randint(0, 3)),
        "price": rng.choice([rng.randint(-2, 30), rng.randint(0, 120) / 4]),
        "in_stock": rng.random() < 0.7,
        "specs": {"rating": rng.choice([1, 2.5, [3, 5], "unrated", None])},
        "description": " ".join(rng.choices(NOUNS + QUALITIES, k=3)),
    }
    product = {"id": id, "title": " ".join(words).title()}
    product |= {name: value for name, value in optional.items() if rng.random() < 0.8}
    if rng.random() < 0.3:
        product["variants"] = [
            {"color": rng.choice(COLORS), "size": rng.choice(SIZES)}
            | ({"price": rng.randint(0, 30), "in_stock": rng.random() < 0.5} if rng.random() < 0.6 else {})
            for _ in range(rng.randint(0, 4))
        ]
    return product


def random_products(seed, size):
    """Oldest first. The order of their ids is another."""
    rng = random.Random(seed)
    return [random_product(rng, f"{rng.choice(['', 'p', 'é'])}{n}") for n in rng.sample(range(size), size)]


def misspelt(rng, word):
    at, letter = rng.randrange(len(word)), rng.choice("aeioulrst")
    head, tail = word[:at], word[at + 1 :]
    return rng.choice(
        [head + tail, head + letter + tail, head + letter + word[at:], head + tail[:1] + word[at] + tail[1:]]
    )


def random_text(rng):
    words = rng.sample(
        rng.choice([NOUNS + QUALITIES, NOUNS + QUALITIES + DETAILS]), rng.choice([1, 1, 2, 2, 3])
    )
    text = " ".join(misspelt(rng, word) if rng.random() < 0.3 else word for word in words)
    return rng.choice([text, text, text + " ", text[: rng.randint(1, len(text))], text.replace(" ", "", 1)])


def churned(folder, products, seed, settings=None):
    """An index of just these products, of these ages, reached by way of drafts and products since deleted."""
    rng = random.Random(seed)
    index = Index.create(folder, settings, auto_merge=False)
    left, drafted, doomed = list(products), [], []
    while left:
        size = rng.choice([1, 7, 30, 64, len(products) // 3])
        batch, left = left[:size], left[size:]
        drafts = {p["id"]: random_product(rng, p["id"]) for p in batch if rng.random() < 0.2}
        extras = [random_product(rng, f"gone{len(doomed) + n}") | {"fad": 1} for n in range(size // 5)]
        index.upsert([*(drafts.get(p["id"], p) for p in batch), *extras])
        drafted += [p for p in batch if p["id"] in drafts]
        doomed += [p["id"] for p in extras]
        if len(left) > len(products) // 2 and rng.random() < 0.3:
            index.merge()
    index.upsert(drafted[5:])
    index.delete(doomed)
    for product in drafted[:5]:
        index.upsert([product])
    return index


_ODD_PIECES = [
    *"0123456789" * 2, *".,/'\"&+#-_:;([| " * 2, *"asxх×½é茶ー😀ßİ™\0\n\ud800\u0301\u200d\ufdfa",
    "000", "in", "ml", "drill", "for", "&amp;", "&#0;", "&#xD800;", "Ã©", "â€™", "x" * 70, "9" * 70, "я" * 33,
]  # fmt: skip


def odd_text(rng):
    return "".join(rng.choices(_ODD_PIECES, k=rng.choice([1, 2, 3, 5, 8, 14, 40])))[:1000]
