import gc

import numba

from ngram_index.primitives.kernel_lists import kernel_list
from ngram_index.primitives.strings import pack


@numba.njit
def look(tables):
    total = 0
    for table in tables:
        for byte in table.data:
            total += byte
    return len(tables), total, tables[1].starts[2]


def test_a_kernel_list_keeps_its_arrays_alive_and_in_order():
    tables = kernel_list([pack(["a" * 100_000]), pack(["bc", "def"]), pack([])])
    gc.collect()
    pack(["z" * 100_000])  # It would take the memory of the first, had that been freed.
    assert look(tables) == (3, 100_000 * ord("a") + sum(b"bcdef"), 5)
