"""Alternatives for numbers, model numbers and units. A digit is never taken for another digit."""

from ngram_index.analysis.units import SPELLINGS
from ngram_index.matching.alternatives import Alternative, Usage, Weights
from ngram_index.matching.terms import EXACT, INFIX, MIN_INFIX, NUMBER, PREFIX
from ngram_index.matching.vocabulary import Vocabulary
from ngram_index.matching.words import HEAVY, MAX_SPELLINGS

_SHORTEST_BARCODE = 11


def of_number(mask: int, number: str, usage: Usage, unfinished: bool) -> list[Alternative]:
    found = [Alternative(mask, 1.0, EXACT + number)]
    found += [Alternative(mask, Weights.inflection, EXACT + same) for same in _same_numbers(number)]
    if unfinished:
        found.append(
            Alternative(mask, Weights.unfinished_number, PREFIX + number, is_heavy=usage.started > HEAVY)
        )
    if number.isdigit() and len(number) >= MIN_INFIX:
        found.append(Alternative(mask, Weights.code_infix, NUMBER + number))
        if len(number) > MIN_INFIX:  # Not a year inside every other barcode.
            found.append(Alternative(mask, Weights.unfinished_number, INFIX + number))
    return found


def _same_numbers(number: str) -> list[str]:
    if number.count(".") == 1:
        return [number.rstrip("0").rstrip(".") if number.endswith("0") else number + "0"]
    if not number.isdigit():
        return []
    if len(number) >= _SHORTEST_BARCODE:  # UPC, EAN and GTIN differ by leading zeros.
        return [
            padded
            for size in range(_SHORTEST_BARCODE, 15)
            if (padded := number.lstrip("0").zfill(size)) != number
        ]
    return [number + ".0"] if len(number) < 3 else []


def of_code(
    mask: int, code: str, usage: Usage, unfinished: bool, vocabulary: Vocabulary | None
) -> list[Alternative]:
    """Near spellings come from `vocabulary`, if they are allowed."""
    found = [Alternative(mask, 1.0, EXACT + code)]
    if usage.started > usage.exact and (unfinished or len(code) > 2 or not usage.exact):
        found.append(Alternative(mask, Weights.code_prefix, PREFIX + code))
    if len(code) >= MIN_INFIX:
        found.append(Alternative(mask, Weights.code_infix, INFIX + code))
    if code[-1] in "+#" and not usage.exact:
        found.append(Alternative(mask, Weights.shortened_code, EXACT + code.rstrip("+#")))
    if vocabulary and not usage.started and len(code) > MIN_INFIX:
        near = vocabulary.spellings(code, 1, 1) or vocabulary.spellings(code, 1, 1, unfinished=True)
        found += [
            Alternative(mask, Weights.code_spelling, EXACT + s.word, s.word, True)
            for s in near[:MAX_SPELLINGS]
        ]
    return found


def of_punctuated_code(mask: int, code: str, unfinished: bool) -> list[Alternative]:
    """`code` is the words in `mask` without their punctuation."""
    found = [Alternative(mask, 1.0 if mask & mask - 1 else Weights.inflection, EXACT + code)]
    if unfinished or not code.isdigit():
        found.append(Alternative(mask, Weights.code_prefix, PREFIX + code))
    return [*found, Alternative(mask, Weights.code_infix, INFIX + code)]


def of_unit(mask: int, unit: str, after_number: bool) -> list[Alternative]:
    others = [other for other in SPELLINGS[unit] if other != unit]
    if after_number:
        return [Alternative(mask, Weights.unit, EXACT + other) for other in others]
    return [
        Alternative(mask, Weights.unit_without_number, EXACT + o)
        for o in others
        if min(len(o), len(unit)) > 2
    ]
