"""Tell a file's format from its content, and stream its products."""

import csv
import io
import json
from collections.abc import Iterator
from typing import IO, Any

from app.catalog.errors import CatalogError
from app.catalog.options import ReadOptions
from app.catalog.source import read_chunks
from app.catalog.summary import ImportSummary


class Catalog:
    """A file's products. Iterate once; `summary` is complete when the iteration ends."""

    def __init__(self, stream: IO[bytes], name: str, options: ReadOptions) -> None:
        self.summary = ImportSummary()
        self._products = self._read(stream, options)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return self._products

    def _read(self, stream: IO[bytes], options: ReadOptions) -> Iterator[dict[str, Any]]:
        data = b"".join(read_chunks(stream, options.max_bytes))
        try:
            products = self._parse(data.decode(options.encoding or "utf-8-sig").strip())
        except (ValueError, csv.Error) as error:
            raise CatalogError(f"The file cannot be read: {error}") from None
        self.summary.products = self.summary.variants = len(products)
        yield from products

    def _parse(self, text: str) -> list[dict[str, Any]]:
        if not text:
            raise ValueError("it is empty.")
        if text[0] == "[":
            self.summary.format = "JSON"
            return list(json.loads(text))
        if text[0] == "{":
            self.summary.format = "JSON Lines"
            return [json.loads(line) for line in text.split("\n") if line.strip()]
        if "\t" in text.partition("\n")[0]:
            self.summary.format = "TSV"
            return list(csv.DictReader(io.StringIO(text), delimiter="\t", quoting=csv.QUOTE_NONE))
        self.summary.format = "CSV"
        return list(csv.DictReader(io.StringIO(text)))


def read_catalog(stream: IO[bytes], name: str = "", options: ReadOptions | None = None) -> Catalog:
    """Read a catalogue in any supported format. Nothing is read, or raised, before iteration."""
    return Catalog(stream, name, options or ReadOptions())
