"""An index as of one commit."""

import heapq
import secrets
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path

import msgspec
import numpy as np

from ngram_index.analysis.schema import Schema
from ngram_index.errors import DamagedIndexError, NewerFormatError
from ngram_index.primitives import bitsets
from ngram_index.primitives.compiling import Array
from ngram_index.primitives.strings import pack
from ngram_index.segments import file
from ngram_index.segments.builder import build_segment
from ngram_index.segments.reading import READ_BATCH, ProductReader
from ngram_index.segments.segment import Record, Segment, SegmentData
from ngram_index.settings import Settings
from ngram_index.storage.manifest import Commit, Manifest, SegmentEntry, storage_errors
from ngram_index.storage.part import Part
from ngram_index.storage.recent import recent_part


class Snapshot:
    def __init__(self, commit: Commit, schema: Schema, parts: list[Part]) -> None:
        self.commit = commit
        self.schema = schema
        self.parts = parts
        self.recent = {record.id: record for record in commit.recent}

    def __len__(self) -> int:
        return len(self.recent) + sum(map(len, self.parts))

    def json_of(self, id: str) -> bytes | None:
        return self.recent[id].json if id in self.recent else stored_json(self.parts, id)

    @cached_property
    def searched_parts(self) -> list[Part]:
        """The parts, then the recent products as a segment in memory. Never empty."""
        if self.parts and not self.recent:
            return self.parts
        return [*self.parts, recent_part(self.commit.recent, self.schema)]

    def oldest_first(self) -> Iterator[bytes]:
        def of(part: Part) -> Iterator[tuple[int, bytes]]:
            products, serials = bitsets.members(part.live), part.segment.data.originals.serials
            for product in products[serials[products].argsort()].tolist():
                yield serials.item(product), part.segment.store[product]

        recent = sorted((record.serial, record.json) for record in self.commit.recent)
        return (json for _, json in heapq.merge(recent, *map(of, self.parts)))

    def after(self, id: str | None, limit: int) -> list[bytes]:
        """The products whose ids follow `id`, in the order of their ids."""

        def of(part: Part) -> Iterator[tuple[str, bytes]]:
            data = part.segment.data
            for rank in range(0 if id is None else data.ids.between(id + "\0", id)[0], data.ids.size):
                if bitsets.includes(part.live, product := data.products_by_id.item(rank)):
                    yield data.ids.text(rank), part.segment.store[product]

        recent = sorted((key, record.json) for key, record in self.recent.items() if id is None or key > id)
        return [json for _, json in islice(heapq.merge(recent, *map(of, self.parts)), limit)]


def load(manifest: Manifest, known: Snapshot | None) -> Snapshot:
    """The latest snapshot, sharing with `known` what has not changed."""
    folder = manifest.path.parent
    open_parts = {part.entry.name: part for part in known.parts} if known is not None else {}
    while True:
        commit, settings, deletions = manifest.read(None if known is None else known.commit)
        try:
            parts = [
                open_parts[entry.name] if entry.name in open_parts else open_part(folder, entry)
                for entry in commit.segments
            ]
        except DamagedIndexError:
            if manifest.version() == commit.version:
                raise
            continue  # A merge has removed the file since the commit was read.
        schema = known.schema if known is not None and settings is None else decode_schema(settings)
        return Snapshot(commit, schema, [part.without(deletions[part.entry.name]) for part in parts])


def decode_schema(settings: bytes | None) -> Schema:
    return Schema(msgspec.json.decode(settings or b"{}", type=Settings))


def open_part(folder: Path, entry: SegmentEntry, *, verify: bool = True) -> Part:
    """A segment, with nothing deleted yet."""
    with storage_errors(path := folder / entry.name):
        try:
            data = file.read(path, SegmentData, verify=verify)
        except NewerFormatError:  # The folder's own format has been accepted.
            raise DamagedIndexError(f"{path} is damaged: its format is not that of its folder.") from None
    return Part(Segment(entry.name, data), SegmentEntry(entry.name, entry.json_bytes))


def verify_again(folder: Path, parts: list[Part]) -> None:
    """Before a copy, which would give fresh checksums to any damage done since the files were opened."""
    for part in parts:
        try:
            open_part(folder, part.entry)
        except DamagedIndexError:
            if (folder / part.entry.name).exists():  # Or a later commit has removed it.
                raise


def write_part(folder: Path, reader: ProductReader, serials: Array) -> Part:
    """Build a segment into a new file, which no commit names yet."""
    entry = SegmentEntry(f"{secrets.token_hex(8)}.segment", reader.jsons.byte_count - len(serials))
    data = build_segment(reader, serials)
    with storage_errors(folder / entry.name):
        file.write(folder / entry.name, data)
    return open_part(folder, entry, verify=False)


def read_records(records: Iterable[Record], schema: Schema) -> tuple[ProductReader, Array]:
    """A reader that has read them, and their serials."""
    reader, serials, left = ProductReader(schema), array("q"), iter(records)
    while batch := list(islice(left, READ_BATCH)):
        ids, own_serials, jsons = zip(*batch, strict=True)
        reader.read(ids, jsons)
        serials.extend(own_serials)
    return reader, np.array(serials, np.int64)


def stored_json(parts: Sequence[Part], id: str) -> bytes | None:
    key = pack([id])
    for part in parts:
        if (product := part.find(key).item()) >= 0:
            return part.segment.store[product]
    return None
