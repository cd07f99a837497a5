"""Locks between processes and threads, which the system lets go of when their holder dies."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ngram_index.errors import IndexBusyError
from ngram_index.storage.manifest import storage_errors

WRITER, MERGER = "writer.lock", "merger.lock"
PATIENCE = 120.0


@contextmanager
def locked(folder: Path, name: str, patience: float = PATIENCE) -> Iterator[None]:
    with storage_errors(folder):
        descriptor = os.open(folder / name, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        deadline = time.monotonic() + patience
        while not _try_lock(descriptor):
            if time.monotonic() >= deadline:
                raise IndexBusyError(
                    f"Another writer has held {folder} for {patience:.0f} seconds. Try again."
                )
            time.sleep(0.001)
        try:
            yield
        finally:
            fcntl.flock(descriptor, fcntl.LOCK_UN)  # A child forked meanwhile would keep it past the close.
    finally:
        os.close(descriptor)


def _try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
