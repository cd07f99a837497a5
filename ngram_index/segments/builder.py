"""Build a segment from stored products. Imports, merges, repairs and recent writes all come this way."""

from collections.abc import Sequence

import numpy as np

from ngram_index.analysis.grams import gram_counts
from ngram_index.analysis.schema import Schema
from ngram_index.primitives.compiling import Array, frozen
from ngram_index.primitives.sorted_arrays import gather_runs
from ngram_index.primitives.strings import pack, sort
from ngram_index.primitives.threads import threads
from ngram_index.segments.file import freeze
from ngram_index.segments.gram_lists import BATCH, invert
from ngram_index.segments.lexicon import build_lexicon
from ngram_index.segments.reading import ProductReader
from ngram_index.segments.segment import Originals, SegmentData
from ngram_index.segments.store import build_store
from ngram_index.segments.text import Text, invert_entries, title_grams

MAX_SEGMENT_BYTES = 192 << 20
"""Of JSON. With `MAX_PRODUCTS` this bounds the memory that a build takes, whatever the catalogue's size."""


def build_segment(
    ids: Sequence[str],
    serials: Array,
    jsons: list[bytes],
    schema: Schema,
    reader: ProductReader | None = None,
) -> SegmentData:
    """`reader` may have a head start."""
    if reader is None or not reader.has_begun(jsons, schema):
        reader = ProductReader(schema, len(ids))
    reader.read(jsons[len(reader.jsons) :])
    packed_ids = pack(ids)
    words, entries, entry_starts, title_lengths = reader.finish()
    order = title_lengths.argsort(kind="stable")
    entries, entry_starts = gather_runs(entries, entry_starts, order)
    nothing = np.empty(0, np.uint32)
    text = Text(*map(frozen, (entries, entry_starts, title_lengths[order], nothing, nothing)))

    # The grams come last: they divide best between the cores, and can have the memory that the store gives back.
    with threads(1, len(ids) > BATCH) as jobs, threads(2, len(ids) > BATCH) as pool:
        store = jobs.submit(build_store, *reader.take_lines(), order)
        counts = gram_counts(text.title_lengths)
        grams = jobs.submit(
            invert, lambda low, high: title_grams(text, words, np.arange(low, high)), counts, pool.map
        )
        sorted_ids, id_places = sort(packed_ids)
        postings, posting_starts = invert_entries(text.entries, text.entry_starts, words.size)
        lexicon, columns = (
            build_lexicon(words, np.diff(posting_starts), schema.language),
            reader.columns.finish(order),
        )
        id_ranks = id_places[order]
        products_by_id = np.empty_like(id_ranks)
        products_by_id[id_ranks] = np.arange(len(ids), dtype=np.uint32)
        return freeze(
            SegmentData(
                originals=Originals(store.result(), serials[order]),
                ids=sorted_ids,
                id_ranks=id_ranks,
                products_by_id=products_by_id,
                text=text._replace(postings=postings, posting_starts=posting_starts),
                lexicon=lexicon,
                columns=columns,
                grams=grams.result(),
            )
        )
