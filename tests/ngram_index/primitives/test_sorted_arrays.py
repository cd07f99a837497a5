import numba
import numpy as np
import pytest

from ngram_index.primitives.sorted_arrays import (
    EMPTY_TALLY,
    MAX_LATEST,
    first_at_least,
    last_at_most,
    positions,
    tally_between,
    tally_with,
)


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


@numba.njit
def searched(values, targets):
    return last_at_most(values, targets), [first_at_least(values, target + 0) for target in targets]


@pytest.mark.parametrize("size", [*range(10), 64, 1000])
def test_the_branchless_searches_agree_with_numpy(size):
    rng = np.random.default_rng(size)
    values = np.unique(rng.integers(0, 2**32, size, np.uint32))
    targets = np.concatenate([values, values + 1, values - 1, np.array([0, 2**32 - 1], np.uint32)])
    last, first = searched(values, targets)
    assert last.tolist() == np.maximum(values.searchsorted(targets, "right") - 1, 0).tolist()
    assert first == values.searchsorted(targets).tolist()
    places = {value: n for n, value in enumerate(values.tolist())}
    assert positions(values, targets).tolist() == [places.get(target, -1) for target in targets.tolist()]
