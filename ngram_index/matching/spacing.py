"""Alternatives that differ in their spaces. Wrong cuts and joins cost little, as no product has them."""

import math
from itertools import pairwise

from ngram_index.analysis.folding import is_unspaced
from ngram_index.analysis.languages import Language
from ngram_index.analysis.tokens import has_digit
from ngram_index.matching.alternatives import Alternative, Weights
from ngram_index.matching.terms import EXACT, PREFIX
from ngram_index.matching.vocabulary import Vocabulary
from ngram_index.matching.words import inflections

_LONG_NUMBER = 6
"""Shorter numbers are quantities, which are neither cut nor joined."""


def splits(
    mask: int, word: str, known: bool, unfinished: bool, vocabulary: Vocabulary, language: Language
) -> list[Alternative]:
    """From "lunchbox" to "lunch box". The parts must be side by side in a product."""
    found, is_code = [], has_digit(word)
    for head, tail, _, tail_frequency, tail_completions in vocabulary.cuts(
        word, known_tails=known and not is_code
    ):
        if is_code:
            if head[-1].isdigit() and tail[0].isdigit() and len(word) <= _LONG_NUMBER:
                continue
            if (
                len(head) >= 5 and tail.isalpha() and has_digit(head)
            ):  # The end may name a colour or a market.
                found.append(Alternative(mask, Weights.shortened_code, EXACT + head))
        elif known and (len(tail) < 2 or (len(head) < 2 and len(tail) < 4)):
            continue
        if tail_frequency:
            terms = f"{EXACT}{head} {inflections(tail, language)}"
            found.append(Alternative(mask, Weights.respaced, terms, f"{head} {tail}"))
        elif known or len(head) < 2:
            continue
        elif tail_completions and unfinished:
            found.append(Alternative(mask, Weights.any_completion, f"{EXACT}{head} {PREFIX}{tail}"))
        elif len(tail) >= 4 and (is_code or len(head) > 2):
            for middle, end, *_ in vocabulary.cuts(tail, known_tails=True):
                if is_code or min(len(middle), len(end)) >= 2:
                    terms = f"{EXACT}{head} {EXACT}{middle} {EXACT}{end}"
                    found.append(Alternative(mask, Weights.respaced, terms, f"{head} {middle} {end}"))
    return found


def joins(words: list[str], unfinished: bool, language: Language) -> list[Alternative]:
    """From "lunch box" to "lunchbox"."""
    found = []
    for size, mask in (2, 0b11), (3, 0b111):
        for first in range(len(words) - size + 1):
            parts = words[first : first + size]
            joined, its_mask = "".join(parts), mask << first
            if joined.isalpha():
                if is_unspaced(joined):
                    continue
                may_go_on = (
                    unfinished and size == 2 and first + size == len(words) and min(map(len, parts)) > 1
                )
                if may_go_on:
                    found.append(Alternative(its_mask, Weights.any_completion, PREFIX + joined))
                if size == 2 and len(parts[0]) <= 2 and len(parts[1]) <= 2:
                    found.append(Alternative(its_mask, Weights.respaced, EXACT + "&".join(parts)))
            elif len(joined) < _LONG_NUMBER:
                if any(a[-1].isdigit() and b[0].isdigit() for a, b in pairwise(parts)):
                    continue
            elif not joined.isdigit():
                found.append(Alternative(its_mask, Weights.code_prefix, PREFIX + joined))
            term = inflections(joined, language)
            if term == inflections(parts[0], language):  # In "drill s", the "s" is no plural of every drill.
                term = EXACT + joined
            found.append(Alternative(its_mask, Weights.respaced, term, joined))
    return found


def misspelt_joins(
    words: list[str], unknown: dict[int, float], vocabulary: Vocabulary, language: Language
) -> list[Alternative]:
    """From "thresh hold" to "threshold", if that is likelier than any spelling of "thresh" alone."""
    found = []
    for first in range(len(words) - 1):
        odds = min(unknown.get(first, math.inf), unknown.get(first + 1, math.inf))
        if (
            odds < 0
            and (joined := words[first] + words[first + 1]).isalpha()
            and min(map(len, words[first : first + 2])) > 1
        ):
            for near in vocabulary.spellings(joined, 1, 3)[:1]:
                found.append(
                    Alternative(
                        0b11 << first, Weights.spelling, inflections(near.word, language), near.word, True
                    )
                )
    return found


def in_pairs(words: list[str], n: int) -> list[Alternative]:
    """In a script without spaces a character means little alone, so it must come with a neighbour."""
    if n + 1 < len(words) and is_unspaced(words[n + 1]):
        return [Alternative(0b11 << n, 1.0, f"{EXACT}{words[n]} {EXACT}{words[n + 1]}")]
    return [] if n and is_unspaced(words[n - 1]) else [Alternative(1 << n, 1.0, EXACT + words[n])]
