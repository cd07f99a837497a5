"""A snapshot laid out for kernels: its parts side by side, under one numbering of products.

Each part starts at a multiple of 64, so one bitset spans them all, and a part's share of it is a slice.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ngram_index.primitives import bitsets
from ngram_index.primitives.best import PART_SHIFT, PRODUCT_MASK, RANK_SHIFT
from ngram_index.primitives.compiling import Array
from ngram_index.primitives.kernel_lists import kernel_list
from ngram_index.primitives.sorted_arrays import Tally
from ngram_index.primitives.strings import Strings, pack
from ngram_index.segments.gram_lists import GramLists
from ngram_index.segments.lexicon import Lexicon
from ngram_index.segments.text import Text
from ngram_index.storage.part import Part
from ngram_index.storage.snapshot import Snapshot


class PartLexicon(NamedTuple):
    lexicon: Lexicon
    posting_starts: Array
    deleted: Tally
    share: float  # Of the corpus's live products.


class PartText(NamedTuple):
    text: Text
    words: Strings
    id_ranks: Array
    length_ends: Array
    first_block: int


class PartGrams(NamedTuple):
    lists: GramLists
    deleted: Tally


class Tables(NamedTuple):
    """The whole corpus as one argument: each that Python passes to a kernel takes a microsecond or two."""

    lexicons: list[PartLexicon]
    texts: list[PartText]
    grams: list[PartGrams]
    ids: list[Strings]
    live: Array
    size: int
    mean_grams: float


class Corpus:
    def __init__(self, snapshot: Snapshot) -> None:
        self.schema, self.settings = snapshot.schema, snapshot.schema.settings
        self.parts, self.size = snapshot.searched_parts, len(snapshot)
        self.live = np.concatenate([part.live for part in self.parts])
        self.blocks: list[slice] = []
        """Each part's share of a bitset."""
        lexicons, texts, grams, gram_total = [], [], [], 0
        for part in self.parts:
            data, discounts = part.segment.data, part.discounts
            start = self.blocks[-1].stop if self.blocks else 0
            self.blocks.append(slice(start, start + len(part.live)))
            share = len(part) / max(self.size, 1)
            lexicons.append(PartLexicon(data.lexicon, data.text.posting_starts, discounts.words, share))
            texts.append(
                PartText(data.text, data.lexicon.words, data.id_ranks, part.segment.length_ends, start)
            )
            grams.append(PartGrams(data.grams, discounts.grams))
            gram_total += part.segment.gram_total - discounts.gram_total
        self.lexicons, self.texts, self.grams = kernel_list(lexicons), kernel_list(texts), kernel_list(grams)
        self.ids = kernel_list([part.segment.data.ids for part in self.parts])
        self.mean_grams = max(gram_total, 1) / max(self.size, 1)
        self.tables = kernel_list(
            [Tables(self.lexicons, self.texts, self.grams, self.ids, self.live, self.size, self.mean_grams)]
        )
        """A list of one, which unlike a tuple goes into a kernel as it is."""
        self.derived: dict[Any, Any] = {}
        """What searches have computed from this corpus, and may use again."""

    def split(self, bits: Array) -> Iterator[tuple[Part, Array]]:
        """Each part, with a view of its share of a bitset."""
        return ((part, bits[blocks]) for part, blocks in zip(self.parts, self.blocks, strict=True))

    def addresses(self, ids: Sequence[str]) -> list[int | None]:
        places: list[int | None] = [None] * len(ids)
        for n, part in enumerate(self.parts):
            for i, product in enumerate(part.find(pack(ids)).tolist()):
                if product >= 0:
                    places[i] = (
                        n << PART_SHIFT | part.segment.data.id_ranks.item(product) << RANK_SHIFT | product
                    )
        return places

    def with_ids(self, ids: Sequence[str]) -> Array:
        bits = np.zeros_like(self.live)
        for part, share in self.split(bits):
            products = part.find(pack(ids))
            bitsets.add_all(share, products[products >= 0])
        return bits

    def number(self, address: int) -> int:
        """A product's place in a bitset."""
        return int(self.blocks[address >> PART_SHIFT].start) * 64 + (address & PRODUCT_MASK)

    @cached_property
    def nothing(self) -> Array:
        """An empty bitset, not to be changed."""
        return np.zeros_like(self.live)

    @cached_property
    def is_ascii(self) -> bool:
        """Whether every word starts with such a character."""
        vocabularies = (part.segment.data.lexicon.words for part in self.parts)
        return all(words.text(words.size - 1)[0].isascii() for words in vocabularies if words.size)

    @cached_property
    def column_names(self) -> list[str]:
        """The public fields that some product has a value in."""
        names = {name for part in self.parts for name in part.fields}
        return sorted(filter(self.schema.is_public_column, names))
