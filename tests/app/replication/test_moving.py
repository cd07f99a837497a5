from contextlib import closing

import pytest
from click.testing import CliRunner

from app.cli import main
from app.store import Configure, Store, Upsert

PRODUCTS = [{"id": "b", "title": "Oak table"}, {"id": "untitled"}, {"id": "a", "title": "Red lamp"}]


@pytest.fixture
def gramcart(url, tmp_path):
    def run(*arguments, data="single", url=url):
        variables = {"GRAMCART_DATABASE_URL": url, "GRAMCART_DATA": str(tmp_path / data)}
        return CliRunner().invoke(main, arguments, env=variables, catch_exceptions=False)

    return run


@pytest.fixture(autouse=True)
def _single_node_folder(tmp_path):
    lax, strict = Configure(lambda _: {"require_title": False}), Configure(lambda _: {"language": "german"})
    with closing(Store(tmp_path / "single")) as single:
        single.write("products", [lax, Upsert(PRODUCTS), strict])
        single.write("empty", [])


def test_a_folder_moves_into_the_database_and_goes_on_as_a_node(gramcart, node):
    assert "gramcart migrate" in gramcart("export").output
    moved = gramcart("migrate")
    assert moved.exit_code == 0
    assert "Moved 'products', with 3 products." in moved.output
    assert "Moved" not in gramcart("migrate").output
    first, second = node("single"), node()
    commit = first.index("products").version
    for store in (first, second):
        store.catch_up()
        assert store.names() == ["empty", "products"]
        assert list(store.index("products").products()) == PRODUCTS
        assert store.index("products").settings.language == "german"
    assert first.index("products").version == commit
    assert gramcart("export", data="fresh").stdout.count("\n") == 3


def test_indexes_in_the_database_are_replaced_only_on_request(gramcart, node):
    other = node()
    other.write("products", [Upsert([{"id": "z", "title": "Steel hammer"}])])
    refused = gramcart("migrate")
    assert (refused.exit_code, "--replace" in refused.output) == (1, True)
    other.catch_up()
    assert (other.names(), len(other.index("products"))) == (["products"], 1)
    assert gramcart("migrate", "--replace").exit_code == 0
    other.catch_up()
    assert list(other.index("products").products()) == PRODUCTS


def test_each_mistake_is_named(gramcart, postgres):
    assert "GRAMCART_DATABASE_URL" in gramcart("migrate", url=None).output
    assert "There is no index in" in gramcart("migrate", data="nothing").output
    assert "--index does not apply" in gramcart("migrate", "--index", "products").output
    assert '"missing" does not exist' in gramcart("migrate", url=postgres.url("missing")).output
