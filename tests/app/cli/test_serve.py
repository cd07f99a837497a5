import json
import re

from loadtests.server import Client


def test_the_demos_printed_query_finds_products(server):
    path = re.search(rf"curl '{server.url}(\S+)'", server.log())[1]
    assert "headphones" in server.shopper.get(path).json()["hits"][0]["product"]["title"].lower()
    assert server.shopper.get("/storefront").json()["default"] == "demo"


def test_a_file_is_imported_and_a_made_key_is_shown_once(start_server, tmp_path, products):
    (tmp_path / "shop.json").write_text(json.dumps(products))
    first = start_server(tmp_path / "shop.json", env={"GRAMCART_ADMIN_KEY": None})
    key = re.search(r"only this once: (\w+)", first.log())[1]
    first.stop()
    second = start_server(env={"GRAMCART_ADMIN_KEY": None}, port=first.port)
    assert key not in second.log()
    with Client(second.url, key) as admin:
        assert admin.get("/indexes/products").json()["products"] == 4
