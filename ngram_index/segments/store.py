"""The products themselves: lines of JSON, compressed with Zstandard in blocks small enough to fetch singly."""

import threading
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import zstandard

from ngram_index.primitives.compiling import Array
from ngram_index.primitives.sorted_arrays import starts_of

_BLOCK_BYTES = 1536
_DICTIONARY_BYTES = 1 << 16
_SAMPLE_BYTES = 1 << 20
_LEAST_SAMPLES = 100


class Store(NamedTuple):
    data: Array
    block_starts: Array
    first_products: Array  # Of each block.
    dictionary: Array  # Empty in a small segment, whose blocks are then not compressed.


def build_store(products: Sequence[bytes], order: Array) -> Store:
    """Store the products so that the n-th is `products[order[n]]`."""
    starts = starts_of(np.fromiter(map(len, products), np.uint32, len(products))[order] + 1)
    firsts = np.flatnonzero(np.diff(starts[:-1] // _BLOCK_BYTES, prepend=-1)).astype(np.uint32)
    spans = list(pairwise([*firsts.tolist(), len(products)]))

    def block(span: tuple[int, int]) -> bytes:
        return b"\n".join([*map(products.__getitem__, order[span[0] : span[1]].tolist()), b""])

    dictionary, blocks = b"", map(block, spans)
    if starts[-1] >= _SAMPLE_BYTES and len(spans) >= _LEAST_SAMPLES:
        samples = spans[:: min(int(starts[-1]) // _SAMPLE_BYTES, len(spans) // _LEAST_SAMPLES)]
        trained = zstandard.train_dictionary(
            _DICTIONARY_BYTES, [block(s)[:8192] for s in samples], k=200, d=8, level=1
        )
        compressor = zstandard.ZstdCompressor(level=1, dict_data=trained, write_dict_id=False)
        dictionary, blocks = trained.as_bytes(), map(compressor.compress, blocks)
    data, ends = bytearray(), [0]
    for packed in blocks:
        data += packed
        ends.append(len(data))
    return Store(
        np.frombuffer(data, np.uint8), np.array(ends, np.uint32), firsts, np.frombuffer(dictionary, np.uint8)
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
