import pytest

SEARCH = "/indexes/products/search"


def test_a_request_id_is_kept_if_it_is_plain_and_made_otherwise(shopper):
    assert shopper.get("/health", headers={"X-Request-ID": "abc-1"}).headers["X-Request-ID"] == "abc-1"
    made = {shopper.get("/none", headers={"X-Request-ID": "a b"}).headers["X-Request-ID"] for _ in range(3)}
    assert len(made - {"a b"}) == 3


def test_any_site_may_call_by_default_and_read_errors(shopper):
    assert shopper.get("/indexes").headers["Access-Control-Allow-Origin"] == "*"


@pytest.mark.parametrize(
    ("origin", "allowed"), [("https://shop.example", True), ("https://b.example", False)]
)
def test_cors_can_be_narrowed(make_clients, origin, allowed):
    _, shopper = make_clients(cors_origins=("https://shop.example",), search_key="k")
    reply = shopper.options(
        SEARCH, headers={"Origin": origin, "Access-Control-Request-Headers": "authorization"}
    )
    assert (reply.status_code, reply.headers["Vary"]) == (200, "Origin")
    assert reply.headers.get("Access-Control-Allow-Origin") == (origin if allowed else None)
    assert reply.headers.get("Access-Control-Allow-Headers") == ("authorization" if allowed else None)


def test_the_rate_limit_is_per_client_and_spares_the_admin(make_clients):
    admin, shopper = make_clients(rate_limit=0.001, trusted_proxies=1)

    def search(forwarded):
        return shopper.get(SEARCH, headers={"X-Forwarded-For": forwarded})

    assert search("192.0.2.1").status_code == 200
    refused = search("192.0.2.9, 192.0.2.1")
    assert (refused.status_code, refused.headers["Retry-After"]) == (429, "1")
    assert "0.001 requests a second" in refused.json["error"]["message"]
    assert search("192.0.2.2").status_code == 200
    assert {admin.get(SEARCH).status_code for _ in range(3)} == {200}


def test_forwarded_addresses_count_only_behind_a_trusted_proxy(make_clients):
    _, shopper = make_clients(rate_limit=0.001)
    statuses = [shopper.get(SEARCH, headers={"X-Forwarded-For": f"192.0.2.{n}"}).status_code for n in (1, 2)]
    assert statuses == [200, 429]


def test_a_bug_is_logged_under_its_request_id_and_reveals_nothing(admin, monkeypatch, caplog):
    monkeypatch.setattr(admin.application.extensions["gramcart"].store, "index", lambda name: 1 / 0)
    reply = admin.get(SEARCH)
    assert (reply.status_code, reply.json["error"]["code"]) == (500, "internal_error")
    assert "division" not in reply.text
    assert caplog.records[-1].request_id == reply.headers["X-Request-ID"]
