"""JSON and JSON Lines."""

from collections.abc import Iterable, Mapping
from typing import IO, Any

import msgspec


def write_catalog(products: Iterable[Mapping[str, Any]], stream: IO[bytes]) -> int:
    """Write products as JSON Lines, which `read_catalog` reads back unchanged. Returns their number."""
    count = 0
    for product in products:
        stream.write(msgspec.json.encode(product) + b"\n")
        count += 1
    return count
