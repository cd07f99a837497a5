"""Queries like a shop's, made from its own products."""

import csv


def sample_products(admin, index, rng, count=2000):
    """About `count` products from all over the catalogue."""
    sample, after = [], {}
    share = count / max(admin.get(f"/indexes/{index}").json()["products"], 1)
    while True:
        page = admin.get(f"/indexes/{index}/products", params={"limit": 1000, **after}).json()
        sample += [product for product in page["products"] if rng.random() < share]
        if page["next"] is None:
            rng.shuffle(sample)
            return sample
        after = {"after": page["next"]}


def title_words(product, most=4):
    """The title's plain words, which hold no quotes or dashes that a search would take for operators."""
    return [word for word in str(product["title"]).lower().split() if word.isalpha()][:most]


def misspell(words, rng):
    """Swap, drop or double one letter of the longest word, if it is long enough to be recognised."""
    word = max(words, key=len)
    if len(word) < 6:
        return words
    at = rng.randrange(1, len(word) - 2)
    slip = rng.choice((word[at + 1] + word[at], word[at], word[at] + word[at : at + 2]))
    return [word[:at] + slip + word[at + 2 :] if each is word else each for each in words]


def make_queries(products, rng):
    """A third whole, a third misspelt and a third unfinished."""
    queries = []
    for n, words in enumerate(filter(None, map(title_words, products))):
        text = " ".join(misspell(words, rng) if n % 3 == 1 else words)
        queries.append(text[: rng.randint(len(text) // 2 + 1, len(text))] if n % 3 == 2 else text)
    return queries


def read_queries(path):
    """One query a line, or a TSV file with a `query` column."""
    with open(path, encoding="utf-8", newline="") as file:
        rows = [row for row in csv.reader(file, delimiter="\t", quoting=csv.QUOTE_NONE) if row]
    if "query" in rows[0]:
        return [row[rows[0].index("query")] for row in rows[1:]]
    return [row[0] for row in rows]
