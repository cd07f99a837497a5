"""Term at a time into one accumulator for each product. Too plain to be wrong, so it is the reference."""

import numba

from loadtests.choices.rivals.leaders import admit, admitted, no_leaders
from ngram_index.primitives.sorted_arrays import position


@numba.njit
def search(lists, sums, query, size):
    """`sums` is zero before and after."""
    for g, gram in enumerate(query.grams):
        n, weight = position(lists.grams, gram + 0), query.weights[g]
        start, end = lists.starts[n], lists.starts[n + 1] - 1
        products, impacts = lists.products[start:end], lists.impacts[start:end]
        for at in range(len(products)):
            sums[products[at]] += weight * impacts[at]
    (scores, leaders), floor = no_leaders(size), 0.0
    for product in range(len(sums)):
        if sums[product] > floor:
            floor = admit(scores, leaders, sums[product], product)
        sums[product] = 0
    return admitted(scores, leaders)
