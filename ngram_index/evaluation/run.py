"""One ranking, measured on every judged query."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import TypeAlias

from ngram_index.errors import InvalidInputError
from ngram_index.evaluation.metrics import Metrics, measure

Judgements: TypeAlias = Mapping[str, Mapping[str, float]]  # query -> product id -> gain


@dataclass(frozen=True)
class QueryOutcome:
    query: str
    ranking: list[str]
    missed: list[str]  # Products with a gain that the ranking lacks, best first.
    metrics: Metrics

    @property
    def answerable(self) -> bool:
        """Whether any ranking could have scored. If not, the query counts as 0, as in trec_eval."""
        return bool(self.missed or self.metrics.ndcg)


@dataclass(frozen=True)
class Evaluation:
    outcomes: list[QueryOutcome]

    @property
    def mean(self) -> Metrics:
        return Metrics(*map(fmean, zip(*(outcome.metrics for outcome in self.outcomes), strict=True)))

    def worst(self, count: int) -> list[QueryOutcome]:
        """The queries with the most nDCG to gain."""
        flawed = (outcome for outcome in self.outcomes if outcome.answerable and outcome.metrics.ndcg < 1)
        return sorted(flawed, key=lambda outcome: (outcome.metrics.ndcg, outcome.query))[:count]


def evaluate(
    search: Callable[[str], Iterable[str]],
    judgements: Judgements,
    k: int = 10,
    relevant_from: float | None = None,
) -> Evaluation:
    """Measure `search`, which gives the product ids for a query, best first."""
    if not judgements:
        raise InvalidInputError("There are no judged queries to evaluate.")
    outcomes = []
    for query, gains in judgements.items():
        ranking = list(dict.fromkeys(search(query)))[:k]
        missed = sorted(gains.keys() - ranking, key=lambda id: (-gains[id], id))
        metrics = measure(ranking, gains, k, relevant_from)
        outcomes.append(QueryOutcome(query, ranking, [id for id in missed if gains[id] > 0], metrics))
    return Evaluation(outcomes)
