"""Did you mean: the spellings under which the best products were found.

Those products were chosen for having the query's other words, side by side if possible. So their votes take
the context into account, and a correction is only offered if it finds products that the typed word does not.
"""

from collections import defaultdict
from collections.abc import Callable

from ngram_index.matching.alternatives import Alternative
from ngram_index.matching.expansion import Expansion
from ngram_index.primitives.compiling import Array

VOTERS = 10


def may_correct(expansion: Expansion) -> bool:
    return any(expansion.doubtful) or expansion.is_cut_short


def corrected(expansion: Expansion, matched: Array, finds: Callable[[str], bool]) -> str:
    """`matched` has a row for each of the best products: the alternative that matched each word, or -1."""
    query, words, choices = expansion.query, expansion.words, matched.T.tolist()
    elected = [
        _winner(expansion, n, choices[n], finds) for n, doubtful in enumerate(expansion.doubtful) if doubtful
    ]
    winners = [winner for winner in elected if winner and winner.correction]
    last = _winner(expansion, len(words) - 1, choices[-1], finds) if expansion.is_cut_short else None
    # Someone who is still typing has made no mistake, unless only one letter is missing.
    if last and last.correction and (winners or 3 <= len(words[-1]) == len(last.correction) - 1):
        winners.append(last)
    text, changed = query.text, 0
    for mask, _, _, correction, _ in sorted(winners, reverse=True):
        if not mask & changed:
            start, end = (
                query.words[(mask & -mask).bit_length() - 1].start,
                query.words[mask.bit_length() - 1].end,
            )
            text, changed = text[:start] + correction + text[end:], changed | mask
    return text


def _winner(
    expansion: Expansion, word: int, choices: list[int], finds: Callable[[str], bool]
) -> Alternative | None:
    votes, candidates = defaultdict[tuple[int, str], float](float), {}
    for rank, choice in enumerate(choices):
        if choice >= 0:
            alternative = expansion.alternatives[choice]
            candidates[key := (alternative.mask, alternative.correction)] = alternative
            votes[key] += alternative.weight**3 / (rank + 3)
    if votes:
        return candidates[max(votes, key=votes.__getitem__)]
    # No product has this word along with the others, so the context has nothing to say.
    likeliest = next((a for a in expansion.alternatives if a.is_slip and a.mask == 1 << word), None)
    return likeliest if likeliest and word in expansion.unknown and finds(likeliest.correction) else None
