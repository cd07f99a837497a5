"""How often `lookup` is right, with the product in the catalogue and with it left out.

    python -m loadtests.lookup CATALOGUE=QUERIES ... [--fit]

QUERIES is a file of judged queries, as for `gramcart eval`.
`--fit` prints new coefficients, fitted on every other query. The table is always of the remaining queries.
"""

import argparse
from unittest import mock

import numpy as np

from loadtests.judged import judged_sets
from ngram_index.filters import Equals, Not, Or
from ngram_index.results import lookup


def attempt(index, text, scope=None):
    """The best product's id, and the clues to its confidence."""
    seen, clues = [], lookup.clues
    with mock.patch.object(lookup, "clues", lambda *args: seen.append(clues(*args)) or seen[-1]):
        (found,) = index.lookup([text], threshold=0, scope=scope)
    return (found.match.id, seen[0]) if seen else (None, np.zeros(len(lookup.COEFFICIENTS)))


def trials(index, judgements):
    """For each query: whether the best product is right, its clues, and the clues when no product is."""
    rows = []
    for text, gains in judgements.items():
        best, present = attempt(index, text)
        _, absent = attempt(index, text, Not(Or(tuple(Equals("id", id) for id in gains))))
        rows.append((gains.get(best, 0) > 0, present, absent))
    return [np.array(column) for column in zip(*rows, strict=True)]


def fit(sets):
    clues = np.concatenate([part[::2] for _, present, absent in sets for part in (present, absent)])
    right = np.concatenate([part[::2] for is_right, *_ in sets for part in (is_right, is_right * 0)])
    coefficients, ridge = np.zeros(clues.shape[1]), 0.05 * np.eye(clues.shape[1])
    for _ in range(30):  # Newton's method.
        chance = 1 / (1 + np.exp(-clues @ coefficients))
        curvature = clues.T * (chance * (1 - chance)) @ clues + ridge
        coefficients += np.linalg.solve(curvature, clues.T @ (right - chance) - ridge @ coefficients)
    return coefficients.round(1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--fit", action="store_true")
    args = parser.parse_args()
    sets = {name: trials(index, judgements) for name, index, judgements in judged_sets(args.sets)}
    for name, (right, *_) in sets.items():
        if len(right) < 2:
            parser.error(f"{name} needs at least two judged queries: only every other one is measured.")
    coefficients = fit(list(sets.values())) if args.fit else lookup.COEFFICIENTS
    print("Coefficients:", coefficients.tolist())
    print(
        "| Set | Threshold | Right | Wrong | Null | Null when left out |\n| --- | --- | --- | --- | --- | --- |"
    )
    for name, columns in sets.items():
        right, present, absent = (column[1::2] for column in columns)
        for threshold in (lookup.THRESHOLD, 0.8):
            answers, fooled = (
                clues @ coefficients > np.log(threshold / (1 - threshold)) for clues in (present, absent)
            )
            shares = [answers & right, answers & ~right, ~answers, ~fooled]
            print(f"| {name} | {threshold} |", " | ".join(f"{share.mean():.0%}" for share in shares), "|")


if __name__ == "__main__":
    main()
