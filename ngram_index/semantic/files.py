"""The folder `vectors` in an index. All of it is derived, so what is missing, damaged or foreign is made again.

    model.json                      {"format", "model", "fingerprint"}: what made the other files
    <stamp>-<segment>.vectors       a segment's words and topics, laid out like a segment file
    <stamp>-<random>.words          words embedded on the way to such a file, so that an interruption loses little

The stamp is the format and the model's fingerprint. No file is ever changed, and deletions need no new one.
"""

import secrets
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

import msgspec

from ngram_index.errors import StorageError
from ngram_index.segments import file
from ngram_index.semantic.topics import Topics
from ngram_index.semantic.words import SegmentWords, Words

FORMAT = 1

Shape = TypeVar("Shape")


class SegmentVectors(NamedTuple):
    known: SegmentWords
    topics: Topics


class Maker(msgspec.Struct, frozen=True):
    format: int
    model: str
    fingerprint: str


class Files:
    """The files that one model makes."""

    def __init__(self, folder: Path, model: str, fingerprint: str) -> None:
        self.folder, self.maker = folder, Maker(FORMAT, model, fingerprint)
        self._stamp = f"{FORMAT}-{fingerprint}"

    @classmethod
    def existing(cls, folder: Path, model: str) -> "Files | None":
        with suppress(OSError, ValueError, msgspec.DecodeError):
            maker = msgspec.json.decode((folder / "model.json").read_bytes(), type=Maker)
            if (maker.format, maker.model) == (FORMAT, model):
                return cls(folder, model, maker.fingerprint)
        return None

    def claim(self) -> None:
        self.folder.mkdir(exist_ok=True)
        (draft := self._draft()).write_bytes(msgspec.json.encode(self.maker))
        draft.replace(self.folder / "model.json")

    def path(self, segment: str) -> Path:
        return self.folder / f"{self._stamp}-{Path(segment).stem}.vectors"

    def read(self, segment: str) -> SegmentVectors | None:
        return _read(self.path(segment), SegmentVectors)

    def write(self, segment: str, vectors: SegmentVectors) -> None:
        self._write(self.path(segment), vectors)

    def save_words(self, words: Words) -> None:
        self._write(self.folder / f"{self._stamp}-{secrets.token_hex(8)}.words", words)

    def known_words(self) -> list[Words]:
        """Every word that has been embedded, if only for a segment that has since been merged away."""
        found = [_read(path, Words) for path in self.folder.glob(f"{self._stamp}-*.words")]
        found += [_read(path, Words, "known.words.") for path in self.folder.glob(f"{self._stamp}-*.vectors")]
        return sorted(filter(None, found), key=lambda words: -words.texts.size)

    def keep_only(self, segments: list[str]) -> None:
        for path in set(self.folder.iterdir()) - {self.folder / "model.json", *map(self.path, segments)}:
            with suppress(OSError):  # It is tried again next time.
                path.unlink()

    def _write(self, path: Path, tree: object) -> None:
        file.write(draft := self._draft(), tree)
        draft.replace(path)

    def _draft(self) -> Path:
        return self.folder / f"{secrets.token_hex(8)}.draft"


def _read(path: Path, shape: type[Shape], prefix: str = "") -> Shape | None:
    with suppress(StorageError, OSError, KeyError):
        return file.read(path, shape, prefix)
    return None
