"""Group a batch's occurrences by gram by sorting them."""

import numba
import numpy as np

_RADIX_BITS = 11


def sorted_runs_of(occurrences, texts):
    """Gives what the engine's `runs_of` does, but writes over its input."""
    return _runs(_sorted_by_gram(occurrences), texts)


@numba.njit
def _sorted_by_gram(keys):
    """A radix sort. It is stable, so each gram's texts stay in order and need no sorting themselves."""
    spare, starts = np.empty_like(keys), np.zeros((3, 1 << _RADIX_BITS), np.uint32)
    mask = np.uint64((1 << _RADIX_BITS) - 1)
    for at in range(len(keys)):
        for digit in range(3):
            starts[digit, keys[at] >> np.uint64(32 + digit * _RADIX_BITS) & mask] += 1
    for digit in range(3):
        places, shift, total = starts[digit], np.uint64(32 + digit * _RADIX_BITS), 0
        for value in range(len(places)):
            places[value], total = total, total + places[value]
        for at in range(len(keys)):
            bucket = keys[at] >> shift & mask
            spare[places[bucket]] = keys[at]
            places[bucket] += 1
        keys, spare = spare, keys
    return keys


@numba.njit
def _runs(keys, texts):
    """The distinct grams and how often each occurs. The keys' other halves go to `texts`."""
    grams, sizes = np.empty(len(keys), np.uint32), np.empty(len(keys), np.uint32)
    count, previous = 0, -1
    for at in range(len(keys)):
        gram = np.uint32(keys[at] >> np.uint64(32)) + 0
        if gram != previous:
            grams[count], sizes[count] = gram, 0
            count, previous = count + 1, gram
        sizes[count - 1] += 1
        texts[at] = np.uint16(keys[at])
    return grams[:count].copy(), sizes[:count].copy()
