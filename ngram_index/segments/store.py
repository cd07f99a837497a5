"""The products themselves: lines of JSON, compressed with Zstandard in blocks small enough to fetch singly."""

import threading
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import zstandard

from ngram_index.primitives.compiling import Array, frozen, kernel
from ngram_index.primitives.sorted_arrays import gather_runs, starts_of

_BLOCK_BYTES = 1536
_DICTIONARY_BYTES = 1 << 16
_SAMPLE_BYTES = 1 << 20


class Store(NamedTuple):
    data: Array
    block_starts: Array
    first_products: Array  # Of each block.
    dictionary: Array  # Empty in a small segment, whose blocks are then not compressed.


def build_store(json_lines: bytearray, order: Array) -> Store:
    """Store the products so that the n-th is line `order[n]`."""
    lines = np.frombuffer(json_lines, np.uint8)
    lines, starts = gather_runs(frozen(lines), _line_starts(lines, len(order)), order)
    firsts = np.flatnonzero(np.diff(starts[:-1] // _BLOCK_BYTES, prepend=-1)).astype(np.uint32)
    view = lines.data
    blocks: list[Any] = [view[low:high] for low, high in pairwise([*starts[firsts].tolist(), len(lines)])]
    dictionary = _train(blocks)
    if dictionary is not None:
        compressor = zstandard.ZstdCompressor(level=1, dict_data=dictionary, write_dict_id=False)
        blocks = list(map(compressor.compress, blocks))
    return Store(
        np.frombuffer(b"".join(blocks), np.uint8),
        starts_of(np.fromiter(map(len, blocks), np.uint32, len(blocks))),
        firsts,
        np.frombuffer(b"" if dictionary is None else dictionary.as_bytes(), np.uint8),
    )


@kernel
def _line_starts(lines: Array, count: int) -> Array:
    starts, line = np.zeros(count + 1, np.uint32), 1
    for at in range(len(lines)):
        if lines[at] == ord("\n"):
            starts[line] = at + 1
            line += 1
    return starts


def _train(blocks: list[memoryview]) -> zstandard.ZstdCompressionDict | None:
    size = sum(map(len, blocks))
    if size < _SAMPLE_BYTES or len(blocks) < 100:
        return None
    samples = blocks[:: max(1, min(size // _SAMPLE_BYTES, len(blocks) // 100))]
    return zstandard.train_dictionary(
        _DICTIONARY_BYTES, [bytes(block[:8192]) for block in samples], k=200, d=8, level=1
    )


class StoreReader:
    def __init__(self, store: Store) -> None:
        self._data, self._starts, self._firsts = (
            store.data.data,
            store.block_starts.data,
            store.first_products.data,
        )
        self._dictionary = (
            zstandard.ZstdCompressionDict(store.dictionary.tobytes()) if len(store.dictionary) else None
        )
        self._local = threading.local()  # A decompressor serves one thread.

    def __getitem__(self, product: int) -> bytes:
        block = bisect_right(self._firsts, product) - 1
        return self._block(block)[product - self._firsts[block]]

    def __iter__(self) -> Iterator[bytes]:
        for block in range(len(self._firsts)):
            yield from self._block(block)

    def _block(self, block: int) -> list[bytes]:
        packed = self._data[self._starts[block] : self._starts[block + 1]]
        if self._dictionary is None:
            return bytes(packed).splitlines()
        try:
            decompressor: zstandard.ZstdDecompressor = self._local.decompressor
        except AttributeError:
            decompressor = self._local.decompressor = zstandard.ZstdDecompressor(self._dictionary)
        return decompressor.decompress(packed).splitlines()
