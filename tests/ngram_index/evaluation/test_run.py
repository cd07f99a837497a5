import pytest

from ngram_index.errors import InvalidInputError
from ngram_index.evaluation import evaluate

JUDGED = {"right": {"a": 1}, "late": {"b": 1}, "lost": {"x": 1, "y": 2, "z": 0}, "hopeless": {"a": 0}}


def test_the_mean_is_over_all_queries():
    assert evaluate(lambda query: "ab", JUDGED).mean.mrr == (1 + 1 / 2) / 4


def test_the_worst_queries_are_those_that_could_do_better():
    evaluation = evaluate(lambda query: "ab", JUDGED)
    assert [(worst.query, worst.missed) for worst in evaluation.worst(9)] == [
        ("lost", ["y", "x"]),
        ("late", []),
    ]
    assert len(evaluation.worst(1)) == 1


def test_no_queries_is_an_error():
    with pytest.raises(InvalidInputError, match="no judged queries"):
        evaluate(lambda query: "ab", {})
