"""The postings of a phrase: walk its rarest term, search the next, and read the products in both."""

import numpy as np

from ngram_index.matching.plan import phrase_end, posting_count
from ngram_index.matching.terms import Resolved, ranges_of, stands_for
from ngram_index.primitives.compiling import Array, routine, subroutine
from ngram_index.primitives.instructions import prefetch
from ngram_index.segments.text import (
    PRODUCT_SHIFT,
    Text,
    entries_of,
    field_bit,
    field_of,
    postings_for,
    postings_of,
    word_of,
)

_MOST_LISTS_SEARCHED = 8


@subroutine
def rarest_term(text: Text, resolved: Resolved, part: int, first: int, size: int, besides: int) -> int:
    rarest, fewest = first, 1 << 62
    for term in range(first, first + size):
        postings = posting_count(text, ranges_of(resolved, part, term))
        if term != besides and postings < fewest:
            rarest, fewest = term, postings
    return rarest


@routine
def write_phrase_postings(
    text: Text, resolved: Resolved, part: int, first: int, size: int, out: Array
) -> int:
    """One posting for each product, in no order. `out` has room for the rarest term's. Returns their number."""
    rarest = rarest_term(text, resolved, part, first, size, -1)
    ranges = ranges_of(resolved, part, rarest)
    others = ranges_of(resolved, part, rarest_term(text, resolved, part, first, size, rarest))
    count = 0
    for r in range(len(ranges)):
        for word in range(ranges[r, 0], ranges[r, 1]):
            products = _with_any(text, postings_of(text, word, word + 1), others)
            for product in products:
                prefetch(text.entries, text.entry_starts[product] + 0)
            for product in products:
                entries, fields, leader = entries_of(text, product), 0, -1
                for at in range(len(entries)):
                    if leader < 0 and stands_for(resolved, part, rarest, word_of(entries[at])):
                        leader = word_of(entries[at])
                    if phrase_end(entries, at, resolved, part, first, size):
                        fields |= field_bit(field_of(entries[at]))
                if fields and leader == word:  # A product with two of the term's words counts once.
                    out[count] = product << PRODUCT_SHIFT | fields
                    count += 1
    return count


@routine
def _with_any(text: Text, postings: Array, others: Array) -> Array:
    """The products of `postings` that have one of the words in `others`, or all if those are many."""
    products, lists = np.empty(len(postings), np.uint32), 0
    for n in range(len(postings)):
        products[n] = postings[n] >> PRODUCT_SHIFT
    for r in range(len(others)):
        lists += others[r, 1] + 0 - (others[r, 0] + 0)
    if lists > _MOST_LISTS_SEARCHED:
        return products
    theirs, count = np.zeros(len(products), np.uint32), 0
    for r in range(len(others)):
        for word in range(others[r, 0], others[r, 1]):
            for n, posting in enumerate(postings_for(postings_of(text, word, word + 1), products, 0)):
                theirs[n] |= posting
    for n in range(len(products)):
        products[count] = products[n]
        count += theirs[n] != 0
    return products[:count]
