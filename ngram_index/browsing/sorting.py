"""Orders other than relevance. In all of them, ties break by id."""

from collections.abc import Iterator
from typing import NamedTuple

from ngram_index.browsing.filtering import Selection, check_field
from ngram_index.errors import InvalidQueryError
from ngram_index.primitives import bitsets
from ngram_index.primitives.best import PRODUCT_MASK, RANK_SHIFT, Best, address_of, in_order, offer, room_for
from ngram_index.primitives.bitsets import ONE, bit, has
from ngram_index.primitives.compiling import Array, kernel
from ngram_index.primitives.instructions import lowest_one
from ngram_index.primitives.strings import Strings
from ngram_index.segments.columns import Columns, number_prefix
from ngram_index.segments.segment import Segment
from ngram_index.storage.corpus import Corpus

NEWEST = "newest"


class Sort(NamedTuple):
    field: str
    descending: bool


def parse_sort(corpus: Corpus, text: str) -> Sort | None:
    """None is `newest`."""
    if text == NEWEST:
        return None
    field, _, direction = str(text).rpartition(":")
    if direction not in ("asc", "desc") or not field:
        raise InvalidQueryError(f"sort must be FIELD:asc, FIELD:desc or newest, not {text!r}.")
    check_field(corpus, field, "sort by")
    return Sort(field, direction == "desc")


def newest(corpus: Corpus, products: Array, size: int) -> list[int]:
    best = room_for(size)
    for n, (part, share) in enumerate(corpus.split(products)):
        _offer_all(
            best, corpus.ids, n, part.segment.data.id_ranks, share, part.segment.data.originals.serials
        )
    return in_order(best, corpus.ids).addresses.tolist()  # type: ignore[no-any-return]


def by_factor(corpus: Corpus, products: Array, factors: list[Array], size: int) -> list[int]:
    """The order of an empty query: the shop's signals alone."""
    best = room_for(size)
    for n, (part, share) in enumerate(corpus.split(products)):
        data = part.segment.data
        if factors and len(factors[n]):
            _offer_all(best, corpus.ids, n, data.id_ranks, share, factors[n])
        else:
            _offer_first_ids(best, corpus.ids, n, data.id_ranks, data.products_by_id, share)
    return in_order(best, corpus.ids).addresses.tolist()  # type: ignore[no-any-return]


def by_field(corpus: Corpus, selection: Selection, sort: Sort, size: int) -> list[int]:
    """Numbers, then texts, then the products with neither. Of several values, the one that sorts first counts."""
    left, addresses = selection.products.copy(), []
    for of_numbers in (True, False):
        found = [
            entry
            for n, ((part, share), rows) in enumerate(zip(corpus.split(left), selection.rows, strict=True))
            for entry in _first_of_part(corpus, n, part.segment, share, rows, sort, of_numbers, size)
        ]
        found.sort(key=lambda entry: entry[1])
        found.sort(key=lambda entry: entry[0], reverse=sort.descending)
        addresses += [address for _, _, address in found]
        if len(addresses) >= size:
            return addresses[:size]
    return addresses + by_factor(corpus, left, [], size - len(addresses))


def _first_of_part(
    corpus: Corpus,
    n: int,
    segment: Segment,
    left: Array,
    rows: Array,
    sort: Sort,
    of_numbers: bool,
    size: int,
) -> Iterator[tuple[str, str, int]]:
    """The key, id and address of the part's first products. They are taken out of `left`."""
    if sort.field not in segment.fields:
        return
    data, (low, high) = segment.data, segment.fields[sort.field]
    _, first_text = data.columns.keys.between(number_prefix(sort.field), number_prefix(sort.field))
    low, high = (low, first_text) if of_numbers else (first_text, high)
    best = room_for(size)
    _walk_codes(best, corpus.ids, n, data.id_ranks, data.columns, left, rows, low, high, sort.descending)
    scores, addresses = in_order(best, corpus.ids)
    for score, address in zip(scores.tolist(), addresses.tolist(), strict=True):
        yield segment.keys[int(abs(score))], data.ids.text(address >> RANK_SHIFT & PRODUCT_MASK), address


@kernel
def _walk_codes(
    best: Best,
    ids: list[Strings],
    part: int,
    id_ranks: Array,
    columns: Columns,
    left: Array,
    rows: Array,
    low: int,
    high: int,
    descending: bool,
) -> None:
    """Go through the values in order, and stop once they have given enough products."""
    wanted = min(len(best.scores), bitsets.count(left))
    for step in range(high - low):
        if wanted <= 0:
            break
        code = high - 1 - step if descending else low + step
        for row in columns.rows[columns.rows_starts[code] : columns.rows_starts[code + 1]]:
            product = columns.row_products[row] if len(columns.row_products) else row
            if has(left, product) and (len(rows) == 0 or has(rows, row)):
                left[product >> 6] &= ~bit(product)
                offer(
                    best, ids, float(code if descending else -code), address_of(part, id_ranks, product + 0)
                )
                wanted -= 1


@kernel
def _offer_all(
    best: Best, ids: list[Strings], part: int, id_ranks: Array, products: Array, values: Array
) -> None:
    for block in range(len(products)):
        left = products[block]
        while left:
            product = block << 6 | lowest_one(left)
            left &= left - ONE
            if values[product] >= best.scores[0]:
                offer(best, ids, float(values[product]), address_of(part, id_ranks, product))


@kernel
def _offer_first_ids(
    best: Best, ids: list[Strings], part: int, id_ranks: Array, by_id: Array, products: Array
) -> None:
    wanted = min(len(best.scores), bitsets.count(products))
    for product in by_id:
        if wanted == 0:
            break
        if has(products, product):
            offer(best, ids, 1.0, address_of(part, id_ranks, product + 0))
            wanted -= 1
