import json

import pytest
from click.testing import CliRunner

from app.cli import main

CATALOGUE = "id,title\nsofa,Velvet sofa\nlamp,Desk lamp\nmug,Stoneware mug\n"
JUDGED = "query,id,gain\nvelvet sofa,sofa,2\ncouch,sofa,2\nlamp,lamp,1\nlamp,gone,0\n"


@pytest.fixture
def gramcart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "a.csv": CATALOGUE,
        "b.csv": CATALOGUE.replace("Velvet sofa", "Velvet sofa couch"),
        "j.csv": JUDGED,
    }
    for name, content in files.items():
        (tmp_path / name).write_text(content)

    def run(command):
        return CliRunner().invoke(main, [*command.split(), "--data", "data"], catch_exceptions=False)

    assert run("import a.csv").exit_code == 0
    return run


def test_prints_means_and_the_worst_queries(gramcart):
    result = gramcart("eval j.csv -k 3")
    lines = [line.split() for line in result.stdout.splitlines()]
    assert ["nDCG@3", "0.6667"] in lines
    assert ["Precision@3", "0.2222"] in lines
    assert lines[-1] == ["0.0000", "couch", "(no", "results)"]
    assert "lacks 1 of 3 judged products, such as 'gone'" in result.stderr


def test_compares_two_indexes(gramcart):
    gramcart("import b.csv --index trial")
    command = "eval j.csv --index trial --compare-index products"
    assert "Better on 1, worse on 0, the same on 2" in gramcart(command).stdout
    report = json.loads(gramcart(f"{command} --json").stdout)
    assert [run["mean"]["mrr"] for run in report["runs"]] == pytest.approx([1, 2 / 3])
    assert report["comparison"]["wins"] == {"couch": 1}


def test_compares_two_rankings(gramcart):
    report = json.loads(gramcart("eval j.csv --compare bm25 --relevant-from 2 --json").stdout)
    assert [run["name"] for run in report["runs"]] == ["products/best", "products/bm25"]
    assert [query["metrics"]["recall"] for query in report["runs"][1]["queries"]] == [1, 0, 0]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("eval nowhere.csv", "does not exist"),
        ("eval a.csv", "a.csv: There is no header row"),
        ("eval j.csv --index nowhere", "nowhere"),
        ("eval j.csv --compare best", "nothing to compare"),
        ("eval other.csv", "No judged product id, such as '7'"),
    ],
)
def test_bad_input_is_named(gramcart, tmp_path, command, message):
    (tmp_path / "other.csv").write_text("query,id\nsofa,7\n")
    result = gramcart(command)
    assert result.exit_code != 0
    assert message in result.stderr
