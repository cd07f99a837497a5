"""The products that a transaction has been given, and has not yet written to a segment."""

from collections.abc import Iterable

from ngram_index.analysis.schema import Schema
from ngram_index.primitives.strings import has_repeats
from ngram_index.segments.reading import READ_BATCH, ProductReader
from ngram_index.segments.segment import Record


class Pending:
    """Many products go on to a reader as they arrive, so that the segment is under way before the last.

    A reader cannot find or replace a product. If that is needed, they all come back into the dict for good.
    """

    def __init__(self, schema: Schema, recent: Iterable[Record] = ()) -> None:
        self._schema = schema
        self._jsons = {record.id: record.json for record in recent}
        self._reader: ProductReader | None = None
        self._may_read_ahead = True
        self.size, self.json_bytes = len(self._jsons), sum(map(len, self._jsons.values()))
        """At most: a product that was replaced or removed may still count."""

    def add(self, id: str, json: bytes) -> None:
        jsons = self._jsons
        self.size += id not in jsons
        self.json_bytes += len(json)
        jsons[id] = json
        if len(jsons) >= READ_BATCH and self._may_read_ahead:
            self._read_on()

    def by_id(self) -> dict[str, bytes]:
        """In the order in which the ids first came. The caller may remove some."""
        if (reader := self._reader) is not None:
            ids, lines = reader.ids.take(), reader.jsons.take().data.tobytes().splitlines()
            self._jsons = dict(zip(map(ids.text, range(ids.size)), lines, strict=True)) | self._jsons
            self._reader, self._may_read_ahead = None, False
        return self._jsons

    def fit(self, products: int, json_bytes: int) -> bool:
        """Whether there are at most so many, and so large."""
        if self._reader is not None or len(self._jsons) > products:
            return False
        return sum(map(len, self._jsons.values())) <= json_bytes

    def read(self, schema: Schema) -> ProductReader:
        """A reader that has read them all, each once."""
        if (
            self._reader is not None
            and schema is self._schema
            and not has_repeats(self._read_on().ids.strings())
        ):
            return self._reader
        self.by_id()
        self._schema = schema
        return self._read_on()

    def _read_on(self) -> ProductReader:
        self._reader = self._reader or ProductReader(self._schema)
        self._reader.read(list(self._jsons), list(self._jsons.values()))
        self._jsons.clear()
        return self._reader
