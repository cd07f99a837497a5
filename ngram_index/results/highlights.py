"""Find a query's words in a product's original text, by the same kernels that matched them."""

from typing import NamedTuple

import numpy as np

from ngram_index.analysis.folding import fold_with_spans
from ngram_index.analysis.scanner import (
    ALIAS,
    END,
    KIND,
    PAUSE,
    START,
    count_characters,
    room_for_tokens,
    scan,
    spelling,
)
from ngram_index.matching.plan import Plan, match_end
from ngram_index.primitives.compiling import Array, kernel
from ngram_index.primitives.strings import Strings, pack, string
from ngram_index.segments.lexicon import find_word
from ngram_index.segments.text import CODE_ALIAS
from ngram_index.storage.corpus import Corpus, PartLexicon


class Mark(NamedTuple):
    """Some whole words of a text, and the query words that they match."""

    start: int
    end: int
    mask: int
    weight: float


def marks_in(corpus: Corpus, plan: Plan, values: list[tuple[int, int, str]]) -> list[list[Mark]]:
    """The marks in each value, given as its part, its field and its text."""
    folded = [fold_with_spans(text) for _, _, text in values]
    places = np.array([(part, field) for part, field, _ in values], np.int64).reshape(-1, 2)
    meanings = plan.alternatives.tolist()
    marks: list[list[Mark]] = [[] for _ in values]
    for value, start, end, a in _find(
        corpus.lexicons, plan, pack([text for text, _ in folded]), places
    ).tolist():
        if (spans := folded[value][1]) is not None:
            start, end = spans[start][0], spans[end - 1][1]
        marks[value].append(Mark(start, end, *meanings[a][:2]))
    return marks


def spans(marks: list[Mark]) -> list[tuple[int, int]]:
    """In order, and joined where they touch or overlap."""
    joined: list[tuple[int, int]] = []
    for start, end, _, _ in sorted(marks):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


@kernel
def _find(lexicons: list[PartLexicon], plan: Plan, values: Strings, places: Array) -> Array:
    """Rows of (value, start, end, alternative)."""
    found = [(0, 0, 0, 0)][:0]
    for value in range(len(places)):
        text, part, field = string(values, value), places[value, 0], places[value, 1]
        lexicon, tokens = lexicons[part].lexicon, room_for_tokens(len(text))
        last = scan(text, tokens)
        count_characters(text, tokens, last)
        entries, rows, size = np.empty(last, np.uint32), np.empty(last, np.int64), 0
        for n in range(1, last + 1):
            if tokens.rows[n, KIND] != PAUSE:
                role = CODE_ALIAS * (tokens.rows[n, KIND] == ALIAS)
                entries[size], rows[size] = (
                    find_word(lexicon, spelling(tokens, n)) << 8 | field << 3 | role,
                    n,
                )
                size += 1
        covered = 0  # The query words of the last mark, which a weaker alternative need not mark again.
        for at in range(size):
            term, row = 0, tokens.rows[rows[at]]
            covered = covered if row[KIND] == ALIAS and found and found[-1][1] >= row[START] else 0
            for a, alternative in enumerate(plan.alternatives):
                end = match_end(entries[:size], at, plan, part, a, term)
                term += alternative.terms
                if end and alternative.words & ~covered:
                    found.append((value, row[START] + 0, tokens.rows[rows[end - 1], END] + 0, a))
                    covered |= alternative.words
    marks = np.empty((len(found), 4), np.int64)
    for n in range(len(found)):
        marks[n, 0], marks[n, 1], marks[n, 2], marks[n, 3] = found[n]
    return marks
