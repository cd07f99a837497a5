"""Build a segment from stored products. Imports, merges, repairs and recent writes all come this way.

The interpreter reads the products' JSON. All else is done by kernels, on other threads if there is much of it.
"""

from array import array
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any

import msgspec
import numpy as np

from ngram_index.analysis.folding import fold_all
from ngram_index.analysis.schema import Schema
from ngram_index.primitives.compiling import Array, frozen
from ngram_index.primitives.sorted_arrays import gather_runs
from ngram_index.primitives.strings import pack, sort
from ngram_index.segments.columns import ColumnBuilder
from ngram_index.segments.file import freeze
from ngram_index.segments.gram_lists import BATCH, invert
from ngram_index.segments.lexicon import build_lexicon
from ngram_index.segments.segment import Originals, SegmentData
from ngram_index.segments.store import build_store
from ngram_index.segments.text import Text, invert_entries, title_grams
from ngram_index.segments.text_builder import Entries, TextBuilder

MAX_SEGMENT_BYTES = 192 << 20
"""Of JSON. With `MAX_PRODUCTS` this bounds the memory that a build takes, whatever the catalogue's size."""
_READ_BATCH = 4096
_decode_lines = msgspec.json.Decoder().decode_lines


class _Immediately(Executor):
    """For a few products, starting a thread takes longer than the work."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


def _threads(count: int, products: int) -> Executor:
    return ThreadPoolExecutor(count) if products > BATCH else _Immediately()


def build_segment(ids: Sequence[str], serials: Array, jsons: Sequence[bytes], schema: Schema) -> SegmentData:
    with _threads(1, len(ids)) as scanner, _threads(1, len(ids)) as sorter:
        sorting = sorter.submit(sort, pack(ids))
        (words, entries, entry_starts, title_lengths), columns = _read(jsons, schema, scanner)
        sorted_ids, id_places = sorting.result()
    order = title_lengths.argsort(kind="stable")
    entries, entry_starts = gather_runs(entries, entry_starts, order)
    nothing = np.empty(0, np.uint32)
    text = Text(*map(frozen, (entries, entry_starts, title_lengths[order], nothing, nothing)))

    with _threads(3, len(ids)) as pool:  # One of the three only waits for the other two's batches.
        grams = pool.submit(
            invert, lambda low, high: title_grams(text, words, np.arange(low, high)), len(ids), pool.map
        )
        store = build_store(jsons, order)
        postings, posting_starts = invert_entries(text.entries, text.entry_starts, words.size)
        id_ranks = id_places[order]
        products_by_id = np.empty_like(id_ranks)
        products_by_id[id_ranks] = np.arange(len(ids), dtype=np.uint32)
        return freeze(
            SegmentData(
                originals=Originals(store, serials[order]),
                ids=sorted_ids,
                id_ranks=id_ranks,
                products_by_id=products_by_id,
                text=text._replace(postings=postings, posting_starts=posting_starts),
                lexicon=build_lexicon(words, np.diff(posting_starts), schema.language),
                columns=columns.finish(order),
                grams=grams.result(),
            )
        )


def _read(jsons: Sequence[bytes], schema: Schema, scanner: Executor) -> tuple[Entries, ColumnBuilder]:
    texts, columns, scans = TextBuilder(schema.language), ColumnBuilder(), []
    for start in range(0, max(len(jsons), 1), _READ_BATCH):
        products = _decode_lines(b"\n".join(jsons[start : start + _READ_BATCH]))
        values, fields, starts = schema.all_texts(products)
        batch = pack(fold_all(values)), np.asarray(array("B", fields)), np.asarray(array("I", starts))
        scans.append(scanner.submit(texts.add, *batch))
        columns.add(products, schema)
    finished = scanner.submit(texts.finish)
    for scan in scans:
        scan.result()
    return finished.result(), columns
