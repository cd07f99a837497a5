import pytest

from loadtests import semantic

pytest.importorskip("tokenizers", reason="search by meaning needs the `semantic` extra")


def test_the_table_sets_meaning_against_words_alone(tmp_path, capsys):
    (catalogue := tmp_path / "shop.csv").write_text("id,title\n1,Corner Sofa\n2,Desk Lamp\n")
    (judged := tmp_path / "judged.tsv").write_text('query\tgains\ncouch\t{"1": 1}\nlamp\t{"2": 1}\n')
    semantic.main([str(catalogue), str(judged)])
    printed = capsys.readouterr().out
    assert "of 1 of 2 queries" in printed
    assert "| none (words alone) | 0.0000 |" in printed
    assert "| 100% | 1.0000 | 100.0% | 100% |" in printed
