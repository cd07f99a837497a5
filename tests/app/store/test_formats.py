"""The folders in formats/ were written by earlier code. If one fails here, so will a shop's."""

import json
import shutil
import sqlite3
import subprocess
import time
from contextlib import closing
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from app.cli import main
from app.config import Config
from app.factory import create_app
from app.monitoring import analytics
from app.store import registry, upkeep
from loadtests.server import GRAMCART, environment
from ngram_index import NewerFormatError, Settings
from tests.app.store.make_format_sample import ADMIN_KEY, LATEST, SAMPLES, WRITTEN_AT
from tests.ngram_index.storage import make_format_sample as engine

# Signed with the sample's admin key, for `brand:Kiln`. Vendors hold such keys across an upgrade.
SIGNED_KEY = (
    "Mjk4MTc1ZjBjNDhkZTQ5OTBhYmYwOGFhZWE5MzRhNGIzMGY0YTVmYmEy"
    "MjU2ODUxNGVjMGU2NjY0YzY1NDhjZmZpbHRlcnM9YnJhbmQlM0FLaWxu"
)


def data_folder(sample, path):
    shutil.copytree(sample, path)
    for folder in json.loads((path / "gramcart.json").read_text())["indexes"].values():
        shutil.copytree(engine.SAMPLES / "1", path / "indexes" / folder)
    return path


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


@pytest.fixture(params=sorted({LATEST, *SAMPLES.iterdir()}), ids=lambda sample: sample.name)
def data(request, tmp_path):
    return data_folder(request.param, tmp_path / "data")


@pytest.fixture
def admin(data, monkeypatch):
    """On the day after the sample was written, since analytics expire."""
    clock = SimpleNamespace(time=lambda: WRITTEN_AT + 86_400, monotonic=time.monotonic)
    monkeypatch.setattr(analytics, "time", clock)
    app = create_app(Config(data=data))
    client = app.test_client()
    client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {ADMIN_KEY}"
    with closing(app.extensions["gramcart"].store):
        yield client


@pytest.fixture
def newer(tmp_path):
    """It has no admin key, so one that is made would show."""
    data = data_folder(LATEST, tmp_path / "newer")
    (data / "gramcart.json").write_text(json.dumps({"format": registry.FORMAT + 1, "indexes": []}))
    (data / "admin.key").unlink()
    return data


def test_every_index_is_there_whole(data, admin):
    admin.application.extensions["gramcart"].store.registry.sweep()
    assert list(upkeep.check(data, None, repair=False)) == [
        ("outlet", "sound", []),
        ("products", "sound", []),
    ]
    assert admin.get("/ready").status_code == 200
    for name in ("outlet", "products"):
        stored = admin.get(f"/indexes/{name}/products?limit=1000").json["products"]
        assert stored == sorted(engine.PRODUCTS, key=lambda product: product["id"])
        assert Settings.parse(admin.get(f"/indexes/{name}/settings").json) == Settings.parse(engine.SETTINGS)
        (hit,) = admin.get(f"/indexes/{name}/search?q=couch").json["hits"]
        assert (hit["id"], "supplier" in hit["product"]) == ("sofa", False)


def test_the_stored_key_and_the_keys_that_it_signed_still_hold(admin):
    assert admin.get("/indexes").status_code == 200
    other = admin.application.test_client()
    assert other.get("/indexes", headers=bearer("another")).status_code == 401
    assert other.get("/indexes/products/search", headers=bearer(SIGNED_KEY)).json["total"] == 29


def test_the_analytics_are_kept_and_added_to(admin):
    admin.get("/indexes/products/search?q=glazed+mug")
    report = admin.get("/indexes/products/analytics").json
    assert (report["searches"], report["searches_without_results"]) == (6, 1)
    assert report["top_queries"][0] == {"query": "glazed mug", "count": 4}
    assert report["no_result_queries"] == [{"query": "piano", "count": 1}]
    assert report["corrections"] == [{"query": "ketle", "count": 1, "correction": "kettle"}]
    assert (report["latency"][0]["searches"], report["latency"][0]["p50_ms"]) == (5, 0.5)


def test_it_takes_writes_and_new_indexes(data, admin):
    for name in ("outlet", "new"):
        assert admin.post(f"/indexes/{name}/products", json=[{"id": "a", "title": "Lamp"}]).status_code == 200
    with closing(registry.Registry(data)) as reopened:
        sizes = {name: len(reopened.get(name)) - len(engine.PRODUCTS) for name in ("outlet", "products")}
        assert (sizes, len(reopened.get("new"))) == ({"outlet": 1, "products": 0}, 1)


@pytest.mark.parametrize(
    "command",
    [
        "import -",
        "export",
        "settings",
        "search mug",
        "check --repair",
        "backup copy",
        "restore old --replace",
    ],
)
def test_commands_refuse_a_newer_folder_untouched(newer, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    data_folder(LATEST, tmp_path / "old")
    before = contents(newer)
    result = CliRunner().invoke(main, [*command.split(), "--data", str(newer)], input="id,title\n1,Lamp\n")
    assert (result.exit_code, "newer release" in result.output) == (1, True)
    assert contents(newer) == before


def test_a_server_refuses_a_newer_folder_untouched(newer):
    before = contents(newer)
    command = [*GRAMCART, "serve", "--demo", "--port", "0", "--data", str(newer)]
    result = subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=900)
    assert (result.returncode, "newer release" in result.stderr) == (1, True)
    assert contents(newer) == before


def test_newer_analytics_are_refused_untouched(tmp_path):
    with closing(sqlite3.connect(tmp_path / "analytics.db")) as db:
        db.execute(f"PRAGMA user_version = {analytics.FORMAT + 1}")
    before, counts = contents(tmp_path), analytics.Analytics(tmp_path)
    counts.record("products", "client", "mug", True, False, None, 0.5)
    with pytest.raises(NewerFormatError):
        counts.flush(everything=True)
    assert contents(tmp_path) == before
