"""The measures of one ranked list. Where trec_eval has the same measure, the values agree."""

from collections.abc import Callable, Iterable, Mapping
from math import log2, log10
from typing import NamedTuple

from ngram_index.errors import InvalidInputError


class Metrics(NamedTuple):
    """Each is from 0 to 1 and sees only the top k. `mrr` and `map` are named for their means over queries."""

    ndcg: float
    ndcg_patient: float
    mrr: float
    map: float
    precision: float
    recall: float
    judged: float  # The share of the results that have a judgement: how far to trust the rest.


def measure(
    ranking: Iterable[str], gains: Mapping[str, float], k: int = 10, relevant_from: float | None = None
) -> Metrics:
    """Score product ids, best first. An unjudged product gains nothing, and a repeated one counts once.

    nDCG uses the gains as they are. For the other measures a product is relevant if its gain is at least
    `relevant_from`, or by default if it has any.
    """
    if k < 1:
        raise InvalidInputError(f"k must be at least 1, not {k}.")
    top = list(dict.fromkeys(ranking))[:k]
    found = [gains.get(id, 0) for id in top]
    ideal = sorted(gains.values(), reverse=True)[:k]
    relevant = {id for id, gain in gains.items() if gain > 0 and gain >= (relevant_from or 0)}
    ranks = [rank for rank, id in enumerate(top, 1) if id in relevant]
    return Metrics(
        ndcg=_ratio(_dcg(found, _usual), _dcg(ideal, _usual)),
        ndcg_patient=_ratio(_dcg(found, _patient), _dcg(ideal, _patient)),
        mrr=1 / ranks[0] if ranks else 0.0,
        map=_ratio(sum(seen / rank for seen, rank in enumerate(ranks, 1)), len(relevant)),
        precision=len(ranks) / k,
        recall=_ratio(len(ranks), len(relevant)),
        judged=_ratio(sum(id in gains for id in top), len(top)),
    )


def _usual(rank: int) -> float:
    return log2(rank + 1)


def _patient(rank: int) -> float:
    # Not log10(rank + 1): that is the usual discount times a constant, which nDCG divides away.
    return 1 + log10(rank)


def _dcg(gains: list[float], discount: Callable[[int], float]) -> float:
    return sum(max(gain, 0) / discount(rank) for rank, gain in enumerate(gains, 1))


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else 0.0
