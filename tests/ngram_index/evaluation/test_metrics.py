from math import log10

import pytest
import pytrec_eval
from hypothesis import given
from hypothesis import strategies as st

from ngram_index.errors import InvalidInputError
from ngram_index.evaluation import measure

ids = st.sampled_from("abcdefghijklmno")


@given(
    ranking=st.lists(ids, min_size=1, unique=True),
    gains=st.dictionaries(ids, st.integers(0, 4), min_size=1),
    k=st.integers(1, 20),
    level=st.integers(1, 3),
)
def test_agrees_with_trec_eval(ranking, gains, k, level):
    names = {
        "ndcg": f"ndcg_cut_{k}",
        "mrr": "recip_rank",
        "map": f"map_cut_{k}",
        "precision": f"P_{k}",
        "recall": f"recall_{k}",
    }
    evaluator = pytrec_eval.RelevanceEvaluator({"q": gains}, set(names.values()), relevance_level=level)
    theirs = evaluator.evaluate({"q": {id: -float(rank) for rank, id in enumerate(ranking[:k])}})["q"]
    ours = measure(ranking, gains, k, relevant_from=level)._asdict()
    assert {name: ours[name] for name in names} == pytest.approx({a: theirs[b] for a, b in names.items()})


def test_the_patient_discount_forgives_a_late_hit_more():
    metrics = measure("xyza", {"a": 1})
    assert metrics.ndcg_patient == pytest.approx(1 / (1 + log10(4)))
    assert metrics.ndcg_patient > metrics.ndcg


def test_fractional_gains_count_and_negative_ones_do_not():
    metrics = measure("abc", {"a": 0.5, "b": -2}, k=4)
    assert (metrics.ndcg, metrics.recall, metrics.precision, metrics.judged) == (1, 1, 1 / 4, 2 / 3)


def test_a_repeated_product_counts_once():
    assert measure("aab", {"a": 1, "b": 1}) == measure("ab", {"a": 1, "b": 1})


def test_no_results_score_nothing():
    assert set(measure([], {"a": 1})) == {0}


def test_k_must_be_positive():
    with pytest.raises(InvalidInputError, match="at least 1"):
        measure("a", {"a": 1}, k=0)
