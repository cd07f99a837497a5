import numba
import numpy as np

from ngram_index.primitives.sorted_arrays import EMPTY_TALLY, MAX_LATEST, tally_between, tally_with


@numba.njit
def between(tally, low, high):
    return tally_between(tally, low, high)


def test_a_tally_counts_its_latest_keys_and_its_merged_ones_alike():
    rng, tally, counted = np.random.default_rng(1), EMPTY_TALLY, np.empty(0, np.uint32)
    for size in (0, 1, 40, MAX_LATEST, 3, MAX_LATEST - 3, 1, 7):
        keys = rng.integers(0, 500, size, np.uint32)
        tally, counted = tally_with(tally, keys), np.concatenate([counted, keys])
        for low, high in [(0, 500), *np.sort(rng.integers(0, 510, (50, 2))).tolist()]:
            assert between(tally, low, high) == np.count_nonzero((low <= counted) & (counted < high))
    assert len(tally.keys) > 0
    assert len(tally.latest) == 7
