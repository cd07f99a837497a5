"""Group a batch's occurrences by gram with a hash table: count each gram, then deal the texts out."""

import numba
import numpy as np

_SLOT = np.dtype(
    [("gram", np.uint32), ("count", np.uint32)]
)  # Side by side, so a probe reads one cache line.


class HashedRuns:
    """Gives what the engine's sort does, but with the grams in no order. The table keeps the size it grew to."""

    def __init__(self):
        self._bits = 10

    def __call__(self, occurrences):
        slots = np.empty(len(occurrences), np.uint32)
        while (
            distinct := _count(occurrences, table := np.zeros(1 << self._bits, _SLOT), self._bits, slots)
        ) < 0:
            self._bits += 1
        return _deal(occurrences, table, slots, distinct)


@numba.njit
def _count(occurrences, table, bits, slots):
    """Note each occurrence's slot. Returns how many grams there are, or -1 if they fill half of the table."""
    distinct, shift, mask = 0, np.uint64(64 - bits), np.uint64(len(table) - 1)
    for at in range(len(occurrences)):
        gram = occurrences[at] >> np.uint64(32)
        slot = gram * np.uint64(0x9E3779B97F4A7C15) >> shift
        while table[slot].gram != gram:
            if table[slot].count:
                slot = slot + np.uint64(1) & mask
            else:
                table[slot].gram = gram
                distinct += 1
                if 2 * distinct > len(table):
                    return -1
        table[slot].count += 1
        slots[at] = slot
    return distinct


@numba.njit
def _deal(occurrences, table, slots, distinct):
    grams, sizes = np.empty(distinct + 1, np.uint32), np.empty(distinct + 1, np.uint32)
    places, texts = np.empty(len(table), np.uint32), np.empty(len(occurrences), np.uint16)
    run = total = 0
    for slot in range(len(table)):  # An empty slot is written and then written over, which spares a branch.
        grams[run], sizes[run], places[slot] = table[slot].gram, table[slot].count, total
        run, total = run + (table[slot].count > 0), total + table[slot].count
    for at in range(len(occurrences)):
        slot = slots[at]
        texts[places[slot]] = np.uint16(occurrences[at])
        places[slot] += 1
    return grams[:distinct], sizes[:distinct], texts
