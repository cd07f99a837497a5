"""Walk all of a query's lists together, and score every product in any of them.

A word's grams name much the same products, so many cursors move at each step. One pass over them all is
therefore cheaper than keeping them in a heap.
"""

import numba
import numpy as np

from loadtests.choices.rivals.leaders import admit, admitted, no_leaders
from loadtests.choices.rivals.scored_lists import END
from ngram_index.primitives.sorted_arrays import position


@numba.njit
def search(lists, query, size):
    products, impacts, weights = lists.products, lists.impacts, query.weights
    cursors, heads, product = np.empty(len(weights), np.uint64), np.empty(len(weights), np.uint32), END
    for g, gram in enumerate(query.grams):
        cursors[g] = lists.starts[position(lists.grams, gram + 0)]
        heads[g] = products[cursors[g]]
        product = min(product, heads[g])
    (scores, leaders), floor = no_leaders(size), 0.0
    while product != END:
        score, following = 0.0, END
        for g in range(len(heads)):
            if heads[g] == product:
                score += weights[g] * impacts[cursors[g]]
                cursors[g] += np.uint64(1)
                heads[g] = products[cursors[g]]
            following = min(following, heads[g])
        if score > floor:
            floor = admit(scores, leaders, score, product)
        product = following
    return admitted(scores, leaders)
