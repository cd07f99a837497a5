"""Champion lists: add up only the best few postings of each list, then score the best candidates exactly."""

import numba
import numpy as np

from loadtests.choices.rivals.leaders import admit, admitted, no_leaders
from loadtests.choices.rivals.scored_lists import ScoredLists
from ngram_index.primitives.sorted_arrays import position

CANDIDATES = 100


def champions_of(lists, count):
    """The `count` postings of each list that score most, still in the order of their products."""
    kept = []
    for start, end in zip(lists.starts[:-1], lists.starts[1:] - 1, strict=True):
        # Stable, so that ties go to the same products in every list and a champion gets its whole score.
        best = (-lists.impacts[start:end]).argsort(kind="stable")[:count]
        kept.append(np.append(start + np.sort(best), end))
    places, starts = np.concatenate(kept), np.cumsum([0, *map(len, kept)])
    return ScoredLists(lists.grams, starts, lists.products[places], lists.impacts[places])


def search(champions, sums, exact_scores, query, size):
    """`sums` has a place for each product, and is zero before and after."""
    candidates = _candidates(champions, sums, query)
    return candidates[(-exact_scores(query, candidates)).argsort()[:size]]


@numba.njit
def _candidates(champions, sums, query):
    numbers = [position(champions.grams, gram + 0) for gram in query.grams]
    for g, n in enumerate(numbers):
        start, end, weight = champions.starts[n], champions.starts[n + 1] - 1, np.float32(query.weights[g])
        products, impacts = champions.products[start:end], champions.impacts[start:end]
        for at in range(len(products)):
            sums[products[at]] += weight * impacts[at]
    (scores, leaders), floor = no_leaders(CANDIDATES), 0.0
    for n in numbers:
        for product in champions.products[champions.starts[n] : champions.starts[n + 1] - 1]:
            if sums[product] > floor:
                floor = admit(scores, leaders, np.float64(sums[product]), np.int64(product))
            sums[product] = 0
    return admitted(scores, leaders)
