"""Merges keep segments few and deleted products scarce. A merge builds one segment from others' products."""

from collections.abc import Callable
from contextlib import suppress
from itertools import chain

from ngram_index.errors import IndexBusyError
from ngram_index.primitives import bitsets
from ngram_index.primitives.strings import pack
from ngram_index.segments.builder import MAX_SEGMENT_BYTES
from ngram_index.segments.text import MAX_PRODUCTS
from ngram_index.storage.locks import MERGER, WRITER, locked
from ngram_index.storage.manifest import Manifest
from ngram_index.storage.part import Part
from ngram_index.storage.snapshot import Snapshot, read_records, verify_again, write_part
from ngram_index.storage.transaction import publish, remove_files

GROWTH = 8
"""A segment is left alone once it is this many times as large as all the smaller ones together."""
MAX_DELETED_SHARE = 0.25


def choose(parts: list[Part]) -> list[Part]:
    """The parts to merge next, if any."""
    by_size = sorted(parts, key=len)
    products = json_bytes = chosen = 0
    for n, part in enumerate(by_size):
        smaller, products = products, products + len(part)
        json_bytes += part.entry.json_bytes * len(part) // part.segment.size
        if products > MAX_PRODUCTS or json_bytes > MAX_SEGMENT_BYTES:
            break
        if len(part) <= GROWTH * smaller:
            chosen = n + 1
    wasteful = [part for part in by_size if part.entry.deleted > MAX_DELETED_SHARE * part.segment.size]
    return by_size[:chosen] or wasteful[:1]


def merge_all(manifest: Manifest, latest: Callable[[], Snapshot]) -> bool:
    """Merge until nothing is due. Writers wait only while each result is committed."""
    folder, merged = manifest.path.parent, False
    with suppress(IndexBusyError), locked(folder, MERGER, patience=0):
        _sweep(manifest, latest)
        while sources := choose((snapshot := latest()).parts):
            verify_again(folder, sources)
            records = chain.from_iterable(part.records() for part in sources)
            result = write_part(folder, *read_records(records, snapshot.schema))
            with locked(folder, WRITER):
                merged |= _swap(manifest, latest(), sources, result)
    return merged


def _swap(manifest: Manifest, base: Snapshot, sources: list[Part], result: Part) -> bool:
    others = {part.entry.name: part for part in base.parts}
    if not any(source.entry.name in others for source in sources):  # Replaced or re-indexed meanwhile.
        remove_files(manifest.path.parent, [result], keep=[])
        return False
    for source in sources:
        now = others.pop(source.entry.name, None)
        gone = bitsets.members(source.live) if now is None else now.deleted_since(source)
        ids = pack([source.segment.id_of(product) for product in gone.tolist()])
        result = result.without(result.find(ids))
    publish(manifest, base, Snapshot(base.commit, base.schema, [*others.values(), result]))
    return True


def _sweep(manifest: Manifest, latest: Callable[[], Snapshot]) -> None:
    """Remove what crashed writers left. With both locks held, no file is on its way into a commit."""
    folder = manifest.path.parent

    def orphans() -> set[str]:
        return {path.name for path in folder.glob("*.segment")} - {part.entry.name for part in latest().parts}

    if orphans():
        with suppress(IndexBusyError), locked(folder, WRITER, patience=0):
            for name in orphans():
                (folder / name).unlink(missing_ok=True)
