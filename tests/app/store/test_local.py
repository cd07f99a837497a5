import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from app.errors import ProductNotFoundError
from app.store import Clear, Configure, Delete, Patch, Store, Upsert
from ngram_index.errors import DamagedIndexError, IndexNotFoundError, NewerFormatError


@pytest.fixture
def store(tmp_path):
    with closing(Store(tmp_path)) as store:
        yield store


@pytest.fixture
def other(tmp_path):
    """Shares nothing with `store` but the folder, as another process would."""
    with closing(Store(tmp_path)) as store:
        yield store


def add(*ids):
    return [Upsert({"id": id, "title": f"Lamp {id}"} for id in ids)]


def ids(store, name):
    return {product["id"] for product in store.index(name).products()}


def folders(path):
    return len(list((path / "indexes").iterdir()))


def test_changes_apply_in_order_and_are_counted(store):
    named = Patch("d", lambda product: product | {"title": "New"}, if_missing="create")
    changes = [*add("a"), Clear(), *add("b", "c"), Delete(["b", "z"]), named, Patch("y", dict, "skip")]
    assert store.write("shop", changes).counts == [1, 0, 2, 1, 1, 0]
    assert ids(store, "shop") == {"c", "d"}


def test_a_failed_write_leaves_no_trace(store, tmp_path):
    store.write("shop", add("a"))
    for name in ("shop", "new"):
        with pytest.raises(ProductNotFoundError):
            store.write(name, [Clear(), Configure(lambda _: {"relax_below": 1}), Patch("z", dict)])
    assert (store.names(), ids(store, "shop"), folders(tmp_path)) == (["shop"], {"a"}, 1)
    assert store.index("shop").settings.relax_below == 10


def test_another_process_follows_every_change_of_name(store, other):
    assert other.names() == []
    store.write("shop", add("a"))
    assert ids(other, "shop") == {"a"}
    store.drop("shop")
    store.write("shop", add("b"))
    assert ids(other, "shop") == {"b"}
    store.write("next", [Configure(lambda _: {"relax_below": 1}), *add("c")])
    store.move("next", "shop")
    assert (other.names(), ids(other, "shop")) == (["shop"], {"c"})
    store.copy("shop", "copy")
    store.write("shop", add("d"))
    assert (ids(other, "copy"), other.index("copy").settings.relax_below) == ({"c"}, 1)
    store.drop("shop")
    with pytest.raises(IndexNotFoundError):
        other.index("shop")


def test_a_dropped_index_is_removed_once_nobody_reads_it(store, other, tmp_path):
    store.write("shop", add("a"))
    held = other.index("shop")
    store.drop("shop")
    other.registry.sweep()
    assert (held.search("lamp").total, folders(tmp_path)) == (1, 1)
    del held
    other.registry.sweep()
    assert folders(tmp_path) == 0


def test_a_sweep_spares_an_index_that_is_being_built(store, other):
    with store.registry.build("shop") as index:
        other.registry.sweep()
        index.upsert([{"id": "a", "title": "Lamp"}])
        assert other.names() == []
    assert ids(other, "shop") == {"a"}


def test_racing_writers_lose_nothing(store, other):
    def count(product):
        return product | {"title": "Counter", "n": product.get("n", 0) + 1}

    def write(n):
        (store, other)[n % 2].write("shop", [*add(str(n)), Patch("counter", count, "create")])

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(write, range(12)))
    assert (len(store.index("shop")), store.index("shop").get("counter")["n"]) == (13, 12)


def test_a_folder_from_a_newer_release_is_refused_untouched(store, tmp_path):
    (tmp_path / "gramcart.json").write_text(json.dumps({"format": 2, "indexes": []}))
    with pytest.raises(NewerFormatError):
        store.write("shop", add("a"))
    assert [path.name for path in tmp_path.iterdir()] == ["gramcart.json"]


@pytest.mark.parametrize("content", [None, "{", '{"format": 1, "indexes": {"shop": "../elsewhere"}}'])
def test_a_lost_manifest_costs_no_index(store, other, tmp_path, content):
    store.write("shop", add("a"))
    (tmp_path / "gramcart.json").unlink()
    if content:
        (tmp_path / "gramcart.json").write_text(content)
    for attempt in (other.registry.sweep, lambda: other.write("new", add("b"))):
        with pytest.raises(DamagedIndexError, match=r"gramcart\.json"):
            attempt()
    other.registry.rebuild_manifest()
    assert ids(other, "shop") == {"a"}
