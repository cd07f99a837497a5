import errno
import os
import random
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from ngram_index import (
    DamagedIndexError,
    Index,
    IndexExistsError,
    IndexNotFoundError,
    NewerFormatError,
    StorageError,
)
from tests.ngram_index.catalogues import churned, random_products


def contents(index):
    searches = [index.search(text, facets=["*"]).to_dict() | {"took_ms": 0} for text in ("", "stel dril")]
    return list(index.products()), index.settings, index.bookmark, searches


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    with churned(folder, random_products(2, 90), 2, {"signals": {"price": 0.1}}) as index:
        with index.transaction() as tx:
            tx.bookmark = "here"
        return folder, contents(index)


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original[0], tmp_path / "index")


@pytest.fixture
def expected(original):
    return original[1]


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 0x55]) + data[at + 1 :]


def test_a_lost_or_ruined_file_is_named(folder):
    paths = [folder / "commits.db", folder / "format", *folder.glob("*.segment")]
    assert len(paths) > 3
    for path in paths:
        data = path.read_bytes()
        for damaged in (b"", data[: len(data) // 2], bytes(len(data)), flipped(data, 8), None):
            path.unlink() if damaged is None else path.write_bytes(damaged)
            with pytest.raises(DamagedIndexError, match=path.name):
                Index.open(folder)
            assert [path.name in problem for problem in Index.check(folder)] == [True]
            with pytest.raises((DamagedIndexError, IndexExistsError)):
                Index.create(folder)
        path.write_bytes(data)
    assert Index.check(folder) == []


def test_a_flipped_byte_is_named_or_changes_nothing(folder, expected):
    rng, refused = random.Random(1), 0
    for path in (folder / "commits.db", *sorted(folder.glob("*.segment"))[:2]):
        data = path.read_bytes()
        used = [at for at, byte in enumerate(data) if byte]
        for at in [*range(8, 30), *rng.sample(used, 60)]:
            path.write_bytes(flipped(data, at))
            try:
                with Index.open(folder, auto_merge=False) as index:
                    assert contents(index) == expected, (path.name, at)
            except StorageError as error:
                assert path.name in str(error)  # noqa: PT017
                assert Index.check(folder), (path.name, at)
                refused += 1
        path.write_bytes(data)
    assert refused > 150


def test_repair_rebuilds_from_the_stored_products(folder, expected):
    for path in folder.glob("*.segment"):
        path.write_bytes(path.read_bytes()[:-500])
    assert len(Index.check(folder)) == len(list(folder.glob("*.segment")))
    Index.repair(folder)
    with Index.open(folder) as index:
        assert (contents(index), Index.check(folder)) == (expected, [])


def test_repair_refuses_damaged_products(folder):
    path = max(folder.glob("*.segment"))
    path.write_bytes(path.read_bytes().replace(b'"title"', b'"tytle"', 1))
    before = sorted(folder.glob("*.segment"))
    with pytest.raises(DamagedIndexError, match=path.name):
        Index.repair(folder)
    assert sorted(folder.glob("*.segment")) == before


def test_a_backup_is_an_index_of_its_own(folder, expected, tmp_path):
    with Index.open(folder) as index:
        with index.transaction() as tx:
            tx.clear()
            index.backup(tmp_path / "copy")
        with pytest.raises(IndexExistsError):
            index.backup(tmp_path / "copy")
    with Index.open(tmp_path / "copy") as copy:
        assert (contents(copy), Index.check(copy.path)) == (expected, [])
        assert copy.delete([expected[0][0]["id"]]) == 1


@pytest.mark.parametrize("flushes", [0, 2, 4])
def test_a_backup_that_filled_the_disk_can_be_tried_again(folder, expected, tmp_path, monkeypatch, flushes):
    room = iter(range(flushes))

    def flush(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with Index.open(folder) as index:
        with monkeypatch.context() as full:
            full.setattr(os, "fsync", flush)
            with pytest.raises(StorageError, match="No space"):
                index.backup(tmp_path / "copy")
        index.backup(tmp_path / "copy")
    with Index.open(tmp_path / "copy") as copy:
        assert contents(copy) == expected


def test_a_newer_format_is_refused_untouched(folder):
    (folder / "format").write_text("gramcart index 999\n")
    before = files_in(folder)
    for call in (Index.open, Index.check, Index.repair):
        with pytest.raises(NewerFormatError, match="format 999"):
            call(folder)
    with pytest.raises(IndexExistsError):
        Index.create(folder)
    assert files_in(folder) == before


def test_of_several_creators_one_wins(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        tries = [pool.submit(lambda: Index.create(tmp_path / "a b?#%/new").close()) for _ in range(4)]
    assert sorted(type(done.exception()).__name__ for done in tries) == ["IndexExistsError"] * 3 + [
        "NoneType"
    ]


def test_a_missing_or_closed_index_says_so(tmp_path):
    with pytest.raises(IndexNotFoundError):
        Index.open(tmp_path / "absent")
    (index := Index.create(tmp_path)).close()
    with pytest.raises(StorageError, match="closed"):
        index.search("mug")
