"""The best few products so far, best first. So few are ever let in that a heap would not pay."""

import numba
import numpy as np


@numba.njit
def no_leaders(size):
    return np.zeros(size), np.zeros(size, np.int64)


@numba.njit
def admit(scores, products, score, product):
    """Let in a product that beats the last. Returns the score that the next has to beat."""
    at = len(scores) - 1
    while at and scores[at - 1] < score:
        scores[at], products[at] = scores[at - 1], products[at - 1]
        at -= 1
    scores[at], products[at] = score, product
    return scores[-1]


@numba.njit
def admitted(scores, products):
    size = 0
    for score in scores:
        size += score > 0
    return products[:size]
