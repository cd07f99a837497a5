import gzip
import io
from urllib.parse import quote

import pytest

PRODUCTS = "/indexes/products/products"


def stored(admin):
    return {product["id"]: product for product in admin.get(PRODUCTS).json["products"]}


def test_post_adds_and_put_replaces(admin):
    added = admin.post(PRODUCTS, json=[{"id": 5, "title": "Oak Shelf"}]).json
    assert (added["upserted"], added["summary"]["products"], len(stored(admin))) == (1, 1, 5)
    replaced = admin.put(PRODUCTS, json=[{"id": "6", "title": "Pine Shelf"}]).json
    assert replaced["version"] > added["version"]
    assert stored(admin).keys() == {"6"}


def test_a_file_may_be_the_body_or_a_form_upload(admin):
    file = "id;Label\n7;Café Table\n".encode("cp1252")
    path = f"{PRODUCTS}?map=title=Label&encoding=cp1252"
    for request in (
        {"data": file, "content_type": "application/x-www-form-urlencoded"},
        {"data": gzip.compress(file), "headers": {"Content-Encoding": "gzip"}},
        {"data": {"file": (io.BytesIO(file), "shop.csv")}},
    ):
        assert admin.post(path, **request).json["upserted"] == 1
        assert stored(admin)["7"]["title"] == "Café Table"
        admin.delete(f"{PRODUCTS}/7")


@pytest.mark.parametrize("body", [b"", b'[{"id": "9", "title": "Fine"}, {"id": "10"}]', b'[{"id": "9", "ti'])
@pytest.mark.parametrize("method", ["POST", "PUT"])
def test_a_bad_batch_changes_nothing_and_creates_nothing(admin, method, body):
    before = stored(admin)
    for path in (PRODUCTS, "/indexes/new/products"):
        assert admin.open(path, method=method, data=body).status_code == 400
    assert stored(admin) == before
    assert [index["name"] for index in admin.get("/indexes").json["indexes"]] == ["products"]


def test_the_size_limit_holds_after_decompression(make_clients):
    admin, _ = make_clients(max_body_mb=1)
    assert admin.post(PRODUCTS, data=gzip.compress(b"[" + b" " * (2 << 20) + b"]")).status_code == 413


def test_patch_merges_and_the_next_search_sees_it(admin, products):
    admin.patch(f"{PRODUCTS}/1", json={"price": 5, "sku": None, "size": {"w": 1, "h": 2}})
    admin.patch(f"{PRODUCTS}/1", json={"size": {"h": 3}})
    del products[0]["sku"]
    assert admin.get(f"{PRODUCTS}/1").json == products[0] | {"price": 5, "size": {"w": 1, "h": 3}}
    assert admin.get("/indexes/products/search?filter=price<6").json["total"] == 1


@pytest.mark.parametrize(
    ("path", "body", "status"),
    [
        ("/1", {"id": "2"}, 400),
        ("/1", {"title": None}, 400),
        ("/1", [], 400),
        ("/9", {"price": 1}, 404),
        ("", [{"id": 1, "price": 1}, {"id": "9", "price": 1}], 404),
        ("", [{"id": 1, "price": 1}, {"price": 1}], 400),
    ],
)
def test_a_bad_patch_changes_nothing(admin, path, body, status):
    before = stored(admin)
    assert admin.patch(PRODUCTS + path, json=body).status_code == status
    assert stored(admin) == before


def test_delete_one_and_many(admin):
    assert [admin.delete(f"{PRODUCTS}/1").status_code for _ in range(2)] == [200, 404]
    assert admin.post("/indexes/products/delete-products", json={"ids": [2, "3", "9"]}).json["deleted"] == 2
    assert stored(admin).keys() == {"4"}


def test_any_text_is_an_id(admin):
    for id in ["gid://shop/Product/1", "../../x", "/a", "a/", "a", "ü ?#%", "a\nb", "search"]:
        admin.post(PRODUCTS, json=[{"id": id, "title": "Odd"}])
        assert admin.get(f"{PRODUCTS}/{quote(id, safe='')}").json["id"] == id


def test_pages_follow_one_another(admin):
    first = admin.get(f"{PRODUCTS}?limit=3").json
    second = admin.get(f"{PRODUCTS}?limit=3&after={first['next']}").json
    assert [product["id"] for product in first["products"] + second["products"]] == ["1", "2", "3", "4"]
    assert second["next"] is None


def test_a_heavy_import_is_made_apart_with_the_same_outcome(server):
    path = "/indexes/heavy/products"
    rows = "".join(f"{n},Oak shelf {n},{'long text ' * 500}\n" for n in range(900))
    file = f"id,title,notes\n{rows}".encode()
    assert server.admin.put(path, data=file).json()["upserted"] == 900
    refused = server.admin.put(path, data=file + b"900,,\n")
    assert (refused.status_code, refused.json()["error"]["code"]) == (400, "invalid_catalog")
    assert server.admin.get("/indexes/heavy").json()["products"] == 900
    assert server.admin.delete("/indexes/heavy").ok
