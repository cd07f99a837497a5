"""Write a small index in today's format, for every later release to open.

Run `python -m tests.ngram_index.storage.make_format_sample` once for each new format, and commit the folder.
Neither the folders of released formats nor the products below may change afterwards.
"""

from pathlib import Path

from ngram_index import Index
from ngram_index.segments.file import FORMAT

SAMPLES = Path(__file__).with_name("formats")
SETTINGS = {
    "private": ["supplier"],
    "synonyms": [{"words": ["sofa", "couch"]}],
    "signals": {"price": 0.1},
    "rules": [{"query": "gift", "pin": [{"id": "shirt"}]}],
}
MUGS = [{"id": f"mug{n}", "title": f"Glazed Mug {n}", "brand": "Kiln", "price": n} for n in range(30)]
SOFA = {"id": "sofa", "title": "Velvet Sofa SF-20417", "category": "Home > Seating", "supplier": "Hidden"}
SHIRT = {
    "id": "shirt",
    "title": "Linen Shirts",
    "variants": [{"color": "red", "size": "S"}, {"color": "blue", "size": "M", "sku": "LS-1002"}],
}
TEA = {"id": "чай", "title": "Зелёный чай 绿茶 250g"}
# Enough text for the stored products to be compressed.
RUGS = [{"id": f"rug{n}", "title": f"Rug {n}", "url": f"/rugs/{n}" * 1200} for n in range(110)]
UPDATED = MUGS[3] | {"price": 99}
RECENT = {"id": "kettle", "title": "Copper Kettle", "brand": "Kiln"}
PRODUCTS = [*MUGS[2:3], UPDATED, *MUGS[4:], SOFA, SHIRT, TEA, *RUGS, RECENT]


def main():
    with Index.create(SAMPLES / str(FORMAT), SETTINGS, auto_merge=False) as index:
        index.upsert([*MUGS, SOFA, SHIRT, TEA])
        index.upsert(RUGS)
        with index.transaction() as transaction:
            transaction.delete(["mug0", "mug1"])
            transaction.upsert([UPDATED, RECENT])
            transaction.bookmark = "sample"
    (index.path / "writer.lock").unlink()


if __name__ == "__main__":
    main()
