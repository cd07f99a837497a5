"""What a caller can say about a file, to settle what the file leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from app.catalog.errors import CatalogError, quoted


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    mapping: Mapping[str, str] = field(default_factory=dict)  # field -> column
    encoding: str | None = None
    decimal_mark: str | None = None
    sheet: str | None = None
    skip_bad_rows: bool = False
    max_bytes: int | None = None  # after decompression
    require_title: bool = True

    def __post_init__(self) -> None:
        if self.decimal_mark not in (None, ".", ","):
            raise CatalogError(f"--decimal-mark must be '.' or ',', not {quoted(self.decimal_mark)}.")
        if not all(name.strip() and column.strip() for name, column in self.mapping.items()):
            raise CatalogError("--map takes field=column, such as --map title=Label.")
        if self.encoding is not None:
            try:
                "id".encode(self.encoding)
            except (LookupError, ValueError):
                raise CatalogError(
                    f"Unknown --encoding {quoted(self.encoding)}. Try utf-8, utf-16, cp1252 or cp1251."
                ) from None
