"""The kernel that looks a query's words up in the vocabulary, and finds their alternatives there."""

import math

import numpy as np

from ngram_index.analysis.shapes import digits_in, is_letters, is_numeric
from ngram_index.matching.codes import add_for_code, add_for_number
from ngram_index.matching.drafting import MIN_WORD, RARE, Draft, Typed, finish, is_known, new_draft
from ngram_index.matching.roles import QUOTED, SHOPS_OWN, STOP_WORD, UNSPACED, roles_of
from ngram_index.matching.spacing import add_join_of_three, add_join_of_two, add_misspelt_join, add_splits
from ngram_index.matching.vocabulary import prefix_frequency, stem_frequency, word_frequency
from ngram_index.matching.words import Grammar, add_for_word
from ngram_index.primitives.compiling import Array, kernel, routine
from ngram_index.primitives.strings import character_count, split
from ngram_index.storage.corpus import PartLexicon


@kernel
def read(
    lexicons: list[PartLexicon],
    text: Array,
    traits: bytes,
    unfinished: bool,
    allow_slips: bool,
    has_plurals_in_s: bool,
    forms_compounds: bool,
) -> tuple[Array, Array, Array, tuple[int, int, bool], tuple[int, int, int, int, int]]:
    """`text` has the words, their stems, and the stems of each two joined.

    Returns the alternatives' rows and terms; the odds of each word's best near spelling; masks of the doubtful
    and the unknown words, and whether the last is cut short; and the words' roles.
    """
    pieces, size, draft = split(text), len(traits), new_draft()
    words = [
        _look_up(
            lexicons,
            n,
            pieces[n],
            pieces[size + n],
            unfinished and n == size - 1,
            allow_slips and not traits[n] & SHOPS_OWN,
        )
        for n in range(size)
    ]
    grammar, odds, doubtful, unknown = Grammar(has_plurals_in_s, forms_compounds), np.empty(size), 0, 0
    for n, word in enumerate(words):
        if not traits[n] & (QUOTED | UNSPACED):
            is_doubtful, odds[n] = _add_for(draft, lexicons, word, traits[n] & STOP_WORD != 0, grammar)
            doubtful |= word.mask * is_doubtful
            unknown |= word.mask * (not is_known(word) and not traits[n] & SHOPS_OWN)
    for n in range(size - 1):
        if _may_join(traits, n, 2):
            add_join_of_two(draft, words[n], words[n + 1], pieces[2 * size + n])
    for n in range(size - 2):
        if _may_join(traits, n, 3):
            add_join_of_three(draft, words[n], words[n + 1], words[n + 2])
    for n in range(size - 1 if allow_slips else 0):
        is_puzzling = (unknown >> n & 1 and odds[n] < 0) or (unknown >> n & 2 and odds[n + 1] < 0)
        if is_puzzling and _may_join(traits, n, 2):
            add_misspelt_join(draft, lexicons, words[n], words[n + 1])
    rows, terms = finish(draft)
    is_cut_short = size > 0 and is_known(words[-1]) and not words[-1].inflected
    roles = roles_of(pieces[:size], traits, unfinished)
    return rows, terms, odds, (doubtful | unknown, unknown, is_cut_short), roles


@routine
def _look_up(
    lexicons: list[PartLexicon], n: int, text: Array, stem: Array, unfinished: bool, may_slip: bool
) -> Typed:
    length = character_count(text)
    stem = stem if length >= MIN_WORD and is_letters(text) else text
    exact, inflected = word_frequency(lexicons, text), stem_frequency(lexicons, stem)
    return Typed(
        1 << n, text, stem, length, unfinished, may_slip, exact, inflected, prefix_frequency(lexicons, text)
    )


@routine
def _add_for(
    draft: Draft, lexicons: list[PartLexicon], word: Typed, is_stop_word: bool, grammar: Grammar
) -> tuple[bool, float]:
    verdict, shortest_cut = (False, -math.inf), MIN_WORD + 1
    if not digits_in(word.text):
        verdict = add_for_word(draft, lexicons, word, is_stop_word, grammar)
    elif is_numeric(word.text):
        add_for_number(draft, word)
        shortest_cut = 7
    else:
        add_for_code(draft, lexicons, word)
        shortest_cut = 2
    if word.length >= shortest_cut + (2 if word.inflected >= RARE else 0):
        add_splits(draft, lexicons, word)
    return verdict


@routine
def _may_join(traits: bytes, first: int, size: int) -> bool:
    found = 0
    for n in range(first, first + size):
        found |= traits[n]
    return not found & (QUOTED | UNSPACED)
