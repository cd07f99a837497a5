"""Build a segment from stored products. Imports, merges, repairs and recent writes all come this way."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any

import msgspec
import numpy as np

from ngram_index.analysis.schema import Schema
from ngram_index.primitives.compiling import Array, frozen
from ngram_index.primitives.sorted_arrays import gather_runs
from ngram_index.primitives.strings import pack_sorted
from ngram_index.segments.columns import ColumnBuilder
from ngram_index.segments.file import freeze
from ngram_index.segments.gram_lists import BATCH, invert
from ngram_index.segments.lexicon import build_lexicon
from ngram_index.segments.segment import Originals, SegmentData
from ngram_index.segments.store import build_store
from ngram_index.segments.text import Text, invert_entries, title_grams
from ngram_index.segments.text_builder import TextBuilder

MAX_SEGMENT_BYTES = 192 << 20
"""Of JSON. With `MAX_PRODUCTS` this bounds the memory that a build takes, whatever the catalogue's size."""


class _Immediately(Executor):
    """For a few products, starting a thread takes longer than the work."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


def build_segment(ids: Sequence[str], serials: Array, jsons: Sequence[bytes], schema: Schema) -> SegmentData:
    texts, columns = TextBuilder(schema.language), ColumnBuilder()
    for product in map(msgspec.json.decode, jsons):
        texts.add(schema.texts(product))
        columns.add(schema.rows(product))
    words, entries, entry_starts, title_lengths = texts.finish()
    del texts

    order = title_lengths.argsort(kind="stable")
    entries, entry_starts = gather_runs(entries, entry_starts, order)
    postings, posting_starts = invert_entries(entries, entry_starts, words.size)
    text = Text(*map(frozen, (entries, entry_starts, title_lengths[order], postings, posting_starts)))

    # The grams are inverted by kernels, which leave the interpreter free for the rest.
    with ThreadPoolExecutor(1) if len(ids) > BATCH else _Immediately() as background:
        grams = background.submit(
            invert, lambda low, high: title_grams(text, words, np.arange(low, high)), len(ids)
        )
        sorted_ids, id_places = pack_sorted(ids)
        id_ranks = id_places[order]
        products_by_id = np.empty_like(id_ranks)
        products_by_id[id_ranks] = np.arange(len(ids), dtype=np.uint32)
        data = SegmentData(
            originals=Originals(build_store([jsons[n] for n in order.tolist()]), serials[order]),
            ids=sorted_ids,
            id_ranks=id_ranks,
            products_by_id=products_by_id,
            text=text,
            lexicon=build_lexicon(words, np.diff(posting_starts), schema.language),
            columns=columns.finish(order),
            grams=grams.result(),
        )
    return freeze(data)
