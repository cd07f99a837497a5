import asyncio
from contextlib import closing

import pytest

from app.server import warming
from app.server.warming import Notices, Warmer
from ngram_index.storage.corpus import Corpus


@pytest.fixture
def notices():
    with closing(Notices(2)) as made:
        yield made


@pytest.fixture
def deliver(admin, notices):
    """Send notices, and let the second of two workers act on them."""
    with closing(asyncio.new_event_loop()) as loop:
        Warmer(admin.application.extensions["gramcart"], notices.inboxes[1], loop).listen()

        def send(*names):
            for name in names:
                notices.send(name)
            loop.run_until_complete(asyncio.sleep(0.01))

        yield send


@pytest.fixture
def laid_out(monkeypatch):
    """The size of each snapshot that is made ready for searching."""
    sizes = []
    monkeypatch.setattr("ngram_index.index.Corpus", lambda each: sizes.append(len(each)) or Corpus(each))
    return sizes


def search_then_write(admin):
    admin.get("/indexes/products/search?q=drill")
    admin.post("/indexes/products/products", json=[{"id": "5", "title": "Lamp"}])


def test_the_first_search_after_a_write_finds_the_work_done(admin, deliver, laid_out, monkeypatch):
    monkeypatch.setattr(warming, "IDLE_SECONDS", 3600)
    search_then_write(admin)
    deliver("products")
    assert laid_out == [4, 5]
    assert admin.get("/indexes/products/search?q=lamp").json["total"] == 1
    assert laid_out == [4, 5]


def test_an_idle_index_is_left_alone(admin, deliver, laid_out, monkeypatch):
    monkeypatch.setattr(warming, "IDLE_SECONDS", 0)
    search_then_write(admin)
    deliver("products")
    assert laid_out == [4]


def test_a_full_inbox_and_a_dropped_index_do_no_harm(admin, deliver, laid_out, monkeypatch, caplog):
    monkeypatch.setattr(warming, "IDLE_SECONDS", 3600)
    admin.post("/indexes/dropped/products", json=[{"id": "1", "title": "Lamp"}])
    admin.get("/indexes/dropped/search?q=lamp")
    admin.delete("/indexes/dropped")
    search_then_write(admin)
    deliver("products", "unknown", *["dropped"] * 5000)
    assert (laid_out, caplog.messages) == ([1, 4, 5], [])
