"""The first step of a build: products' JSON becomes words and column values, a batch at a time.

The interpreter decodes a batch while another thread scans the one before, so a writer can hand products
over as they arrive.
"""

from array import array
from collections.abc import Sequence
from concurrent.futures import Future

import msgspec
import numpy as np

from ngram_index.analysis.folding import fold_all
from ngram_index.analysis.schema import Schema
from ngram_index.primitives.compiling import Array, frozen
from ngram_index.primitives.strings import pack
from ngram_index.primitives.threads import threads
from ngram_index.segments.columns import ColumnBuilder
from ngram_index.segments.text_builder import Entries, TextBuilder

READ_BATCH = 8192
_decode_lines = msgspec.json.Decoder().decode_lines


class ProductReader:
    def __init__(self, schema: Schema, expected: int) -> None:
        self.jsons: list[bytes] = []
        self.columns = ColumnBuilder()
        self._lines, self._line_sizes = bytearray(), array("I")
        self._schema, self._texts = schema, TextBuilder(schema.language)
        self._scanner, self._scans = threads(1, expected >= READ_BATCH), list[Future[None]]()

    def read(self, jsons: Sequence[bytes]) -> None:
        for start in range(0, max(len(jsons), 1), READ_BATCH):
            lines = b"\n".join([*(own := jsons[start : start + READ_BATCH]), b""])
            self._lines += lines
            self._line_sizes.extend(map(len, own))
            products = _decode_lines(lines)
            values, fields, starts = self._schema.all_texts(products)
            batch = pack(fold_all(values)), np.asarray(array("B", fields)), np.asarray(array("I", starts))
            self._scans.append(self._scanner.submit(self._texts.add, *batch))
            self.columns.add(products, self._schema)
        self.jsons += jsons

    def has_begun(self, jsons: list[bytes], schema: Schema) -> bool:
        """Whether it has read the first of these and nothing else. One may have been replaced or deleted since."""
        return schema is self._schema and jsons[: len(self.jsons)] == self.jsons

    def take_lines(self) -> tuple[Array, Array]:
        """The products as JSON Lines, and the size of each. The reader keeps no copy."""
        lines, self._lines = self._lines, bytearray()
        return frozen(np.frombuffer(lines, np.uint8)), np.asarray(self._line_sizes) + np.uint32(1)

    def finish(self) -> Entries:
        with self._scanner:
            for scan in self._scans:
                scan.result()
        return self._texts.finish()
