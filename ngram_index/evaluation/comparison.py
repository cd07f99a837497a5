"""Two rankings on the same queries: where they differ, and whether chance could explain it."""

from dataclasses import dataclass

import numpy as np

from ngram_index.errors import InvalidInputError
from ngram_index.evaluation.run import Evaluation

_TRIALS = 10_000
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Comparison:
    """Queries with their change in nDCG, the largest change first. Queries that tie are in neither."""

    wins: dict[str, float]
    losses: dict[str, float]
    ties: int
    p_value: float


def compare(ranking: Evaluation, baseline: Evaluation) -> Comparison:
    before = {outcome.query: outcome.metrics.ndcg for outcome in baseline.outcomes}
    after = {outcome.query: outcome.metrics.ndcg for outcome in ranking.outcomes}
    if before.keys() != after.keys():
        raise InvalidInputError("Two rankings can be compared only on the same queries.")
    changes = {query: after[query] - before[query] for query in after}
    largest_first = sorted(changes.items(), key=lambda entry: (-abs(entry[1]), entry[0]))
    wins = {query: change for query, change in largest_first if change > _ROUNDING}
    losses = {query: change for query, change in largest_first if change < -_ROUNDING}
    ties = len(changes) - len(wins) - len(losses)
    return Comparison(wins, losses, ties, _p_value([*wins.values(), *losses.values()]))


def _p_value(changes: list[float]) -> float:
    """Paired randomisation test, two-sided: if the rankings were alike, each change's sign would be luck."""
    values, random = np.array(changes), np.random.default_rng(0)
    observed = abs(values.sum()) - _ROUNDING
    as_large = sum(
        abs(values @ np.sign(random.random(len(values)) - 0.5)) >= observed for _ in range(_TRIALS)
    )
    return float(as_large + 1) / (_TRIALS + 1)
