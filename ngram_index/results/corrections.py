"""Did you mean: the spellings under which the best products were found.

Those products were chosen for having the query's other words, side by side if possible. So their votes take
the context into account, and a correction is only ever offered if it finds better products than what was typed.
"""

from collections import Counter

from ngram_index.matching.expansion import Expansion
from ngram_index.ranking.evidence import Reading

VOTERS = 10


def corrected(expansion: Expansion, reading: Reading) -> str:
    query, alternatives = expansion.query, expansion.alternatives
    text, settled = query.text, len(query.words)
    matched = reading.matched.T.tolist()
    for n in reversed(range(len(query.words))):
        if not expansion.doubtful[n] or n >= settled:
            continue
        votes: Counter[tuple[int, str]] = Counter()
        for rank, a in enumerate(matched[n]):
            if a >= 0:
                votes[alternatives[a].mask, alternatives[a].correction] += alternatives[a].weight / (rank + 2)
        if votes:
            (mask, correction), _ = votes.most_common(1)[0]
            first, last = (mask & -mask).bit_length() - 1, mask.bit_length() - 1
            if correction and last < settled:
                text, settled = (
                    text[: query.words[first].start] + correction + text[query.words[last].end :],
                    first,
                )
    return text
