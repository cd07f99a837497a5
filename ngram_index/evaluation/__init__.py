"""How good a ranking is, by queries whose products somebody has judged. See docs/evaluation.md."""

from ngram_index.evaluation.comparison import Comparison, compare
from ngram_index.evaluation.metrics import Metrics, measure
from ngram_index.evaluation.run import Evaluation, Judgements, QueryOutcome, evaluate

__all__ = [
    "Comparison",
    "Evaluation",
    "Judgements",
    "Metrics",
    "QueryOutcome",
    "compare",
    "evaluate",
    "measure",
]
