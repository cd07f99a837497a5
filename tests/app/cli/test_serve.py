import json
import re

from loadtests.server import Client


def test_the_demos_printed_query_finds_products(server):
    path = re.search(rf"curl '{server.url}(\S+)'", server.log())[1]
    assert "headphones" in server.shopper.get(path).json()["hits"][0]["product"]["title"].lower()
    assert server.shopper.get("/storefront").json()["default"] == "demo"


def test_a_restart_keeps_the_import_and_the_key_and_takes_new_options(start_server, tmp_path, products):
    (tmp_path / "shop.json").write_text(json.dumps(products))
    first = start_server(tmp_path / "shop.json", env={"GRAMCART_ADMIN_KEY": None})
    key = re.search(r"only this once: (\w+)", first.log())[1]
    first.stop()
    second = start_server("--rate-limit", 0.001, env={"GRAMCART_ADMIN_KEY": None}, port=first.port)
    assert key not in second.log()
    with Client(second.url, key) as admin:
        assert admin.get("/indexes/products").json()["products"] == 4
    # All workers share the allowance, and a search that restarts in a thread uses it once.
    shoppers = [Client(second.url) for _ in range(5)]
    statuses = [shopper.get("/indexes/products/search?limit=500").status_code for shopper in shoppers]
    assert statuses == [200, 429, 429, 429, 429]
