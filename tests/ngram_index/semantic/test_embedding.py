import json
import os
import sys

import pytest

from ngram_index import Index, InvalidSettingsError, MeaningUnavailableError
from ngram_index.semantic import embedding, model, searcher


def vector_files(index):
    return sorted((index.path / "vectors").glob("*.vectors"))


def test_words_work_before_the_vectors_are_made(unembedded, kinds, embedded_words):
    assert (unembedded.search("couch").total, kinds(unembedded.search("sofa"))) == (0, {"sofa"})
    assert embedded_words == []
    steps = []
    assert unembedded.embed(lambda *step: steps.append(step)) == 60
    assert steps == [("words", 18, 18), ("products", 60, 60)]
    assert kinds(unembedded.search("couch")) == {"sofa"}
    assert unembedded.embed() == 0


def test_another_reader_notices_the_vectors(unembedded, monkeypatch):
    monkeypatch.setattr(searcher, "RETRY_SECONDS", 0)
    with Index.open(unembedded.path) as reader:
        assert reader.search("couch").total == 0
        unembedded.embed()
        assert reader.search("couch").total == 6


def test_an_interrupted_run_goes_on_where_it_was(unembedded, embedded_words, monkeypatch):
    def interrupt(unit, done, total):
        if done > 10:
            raise KeyboardInterrupt

    monkeypatch.setattr(embedding, "WORDS_PER_FILE", 5)
    with pytest.raises(KeyboardInterrupt):
        unembedded.embed(interrupt)
    saved = embedded_words[:10]
    embedded_words.clear()
    unembedded.embed()
    assert len(embedded_words) == 8
    assert set(saved).isdisjoint(embedded_words)
    assert {path.suffix for path in (unembedded.path / "vectors").iterdir()} == {".json", ".vectors"}


def test_updates_and_deletes_show_at_once(index):
    index.delete(["sofa-blue-classic"])
    index.upsert([{"id": "sofa-grey-classic", "title": "Garden Hose"}, {"id": "new", "title": "Corner Sofa"}])
    found = {hit.id for hit in index.search("couch").hits}
    assert found == {
        "new",
        "sofa-blue-compact",
        "sofa-grey-compact",
        "sofa-green-classic",
        "sofa-green-compact",
    }


def test_the_upkeep_thread_embeds_large_writes(index):
    with Index.open(index.path) as writer:
        writer.upsert({"id": f"jacket-{n}", "title": "Winter Jacket"} for n in range(30))
    assert index.search("coat").total == 30


def test_a_merge_or_a_new_import_embeds_only_new_words(index, products, embedded_words):
    index.upsert({**each, "id": f"other-{each['id']}", "title": f"Wide {each['title']}"} for each in products)
    assert index.merge()
    assert index.embed() == 120
    index.replace(products)
    assert index.embed() == 60
    assert embedded_words == ["wide"]
    assert len(vector_files(index)) == 1


def test_private_fields_are_never_embedded(unembedded, products, embedded_words):
    unembedded.configure(
        {"semantic": True, "private": ["tags"], "searchable": {"title": 1, "tags": 1, "*": 1}}
    )
    secrets = {"tags": ["clearance"], "private": {"supplier": "wholesaler"}, "cost": "cheap"}
    unembedded.replace({**each, **secrets} for each in products)
    unembedded.embed()
    unembedded.upsert([{"id": "recent", "title": "Sofa", **secrets}])
    assert unembedded.search("couch").total == 7
    assert "sofa" in embedded_words
    assert {"clearance", "wholesaler", "cheap"}.isdisjoint(embedded_words)


def test_a_field_made_private_stops_being_found_at_once(unembedded, products):
    unembedded.replace({**each, "tags": ["jacket"]} for each in products)
    unembedded.embed()
    assert unembedded.search("coat").total
    unembedded.configure({"semantic": True, "private": ["tags"]})
    assert unembedded.search("coat").total == 0
    unembedded.embed()
    assert [b"jacket" in path.read_bytes() for path in vector_files(unembedded)] == [False]


DAMAGE = {
    "missing": lambda file: file.unlink(),
    "empty": lambda file: file.write_bytes(b""),
    "cut short": lambda file: file.write_bytes(file.read_bytes()[:-500]),
    "overwritten": lambda file: file.write_bytes(
        (data := file.read_bytes())[:-900] + bytes(99) + data[-801:]
    ),
    "bad list": lambda file: file.with_name("model.json").write_bytes(b"\xff{"),
    "newer format": lambda file: (list_ := file.with_name("model.json")).write_text(
        json.dumps({**json.loads(list_.read_text()), "format": 99})
    ),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_vectors_are_passed_over_and_made_again(index, damage):
    index.embed()
    DAMAGE[damage](*vector_files(index))
    assert (index.search("couch").total, index.search("sofa").total) == (0, 6)
    assert Index.check(index.path) == []
    index.embed()
    assert index.search("couch").total == 6


def test_a_backup_makes_its_own_vectors(index, tmp_path):
    index.backup(tmp_path / "copy")
    with Index.open(tmp_path / "copy") as copy:
        assert (copy.embed(), copy.search("couch").total) == (60, 6)


def test_turning_it_off_frees_the_disk(index):
    before, size = index.stats().disk_bytes, vector_files(index)[0].stat().st_size
    index.configure({})
    index.merge()
    assert not (index.path / "vectors").exists()
    assert index.stats().disk_bytes < before - size / 2
    for call in (index.embed, lambda: index.similar("1"), lambda: index.suggest_synonyms("couch")):
        with pytest.raises(InvalidSettingsError, match='"semantic": true'):
            call()


@pytest.fixture
def model_folder(tmp_path):
    (folder := tmp_path / "model").mkdir()
    for file in model._files_of(model.DEFAULT_MODEL, download=True):
        (folder / file.name).symlink_to(file)
    return folder


def test_a_model_in_a_folder_that_changes_and_goes(unembedded, model_folder, monkeypatch, caplog):
    def restarted():
        monkeypatch.setattr(model, "_loaded", {})
        return Index.open(unembedded.path)

    unembedded.configure({"semantic": str(model_folder)})
    unembedded.embed()
    assert unembedded.search("couch").total == 6

    text = (tokenizer := model_folder / "tokenizer.json").read_bytes()
    tokenizer.unlink()
    tokenizer.write_bytes(text + b"\n")
    with restarted() as index:
        assert index.search("couch").total == 0
        assert "has changed" in caplog.text
        assert (index.embed(), index.search("couch").total, len(vector_files(index))) == (60, 6, 1)

    tokenizer.unlink()
    with restarted() as index:
        assert (index.search("couch").total, index.search("sofa").total) == (0, 6)
        assert "must hold tokenizer.json" in caplog.text


def test_a_model_that_cannot_be_loaded_is_named(unembedded, model_folder, tmp_path):
    (model_folder / "model.onnx").unlink()
    (model_folder / "model.onnx").write_text("not a model")
    causes = {tmp_path / "nowhere": "neither a folder", tmp_path: "must hold", model_folder: "Cannot load"}
    for folder, cause in causes.items():
        unembedded.configure({"semantic": str(folder)})
        with pytest.raises(MeaningUnavailableError, match=cause) as raised:
            unembedded.embed()
        assert str(folder) in str(raised.value)
        assert unembedded.search("sofa").total == 6


def test_a_missing_extra_is_named(unembedded, monkeypatch):
    monkeypatch.setattr(model, "_loaded", {})
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    with pytest.raises(MeaningUnavailableError, match=r"needs onnxruntime.*`semantic` extra"):
        unembedded.embed()


def test_the_runtimes_telemetry_is_off_before_it_is_imported(monkeypatch):
    monkeypatch.delenv("ORT_DISABLE_TELEMETRY", raising=False)
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    with pytest.raises(MeaningUnavailableError):
        model.Model(model.DEFAULT_MODEL, download=False)
    assert os.environ["ORT_DISABLE_TELEMETRY"] == "1"
