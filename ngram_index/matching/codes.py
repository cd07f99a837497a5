"""Alternatives for numbers and model numbers. A digit is never taken for another digit."""

from ngram_index.analysis.shapes import digits_in
from ngram_index.matching.alternatives import WEIGHTS, Kind
from ngram_index.matching.drafting import MAX_SPELLINGS, Draft, Typed, add, prefix_kind
from ngram_index.matching.spelling import spellings_of
from ngram_index.matching.terms import MIN_INFIX, SIGNS
from ngram_index.primitives.compiling import routine
from ngram_index.storage.corpus import PartLexicon


@routine
def add_for_number(draft: Draft, number: Typed) -> None:
    mask, text = number.mask, number.text
    add(draft, mask, 1.0, SIGNS.exact, text, Kind.PLAIN)
    if number.unfinished:
        add(draft, mask, WEIGHTS.unfinished_number, SIGNS.prefix, text, prefix_kind(number))
    if digits_in(text) == len(text) >= MIN_INFIX:
        add(draft, mask, WEIGHTS.code_infix, SIGNS.number, text, Kind.PLAIN)
        if len(text) > MIN_INFIX:  # Not a year inside every other barcode.
            add(draft, mask, WEIGHTS.unfinished_number, SIGNS.infix, text, Kind.PLAIN)


@routine
def add_for_code(draft: Draft, lexicons: list[PartLexicon], code: Typed) -> None:
    mask, text, plain = code.mask, code.text, len(code.text)
    add(draft, mask, 1.0, SIGNS.exact, text, Kind.PLAIN)
    if code.started > code.exact and (code.unfinished or code.length > 2 or not code.exact):
        add(draft, mask, WEIGHTS.code_prefix, SIGNS.prefix, text, Kind.PLAIN)
    if code.length >= MIN_INFIX:
        add(draft, mask, WEIGHTS.code_infix, SIGNS.infix, text, Kind.PLAIN)
    while text[plain - 1] == ord("+") or text[plain - 1] == ord("#"):
        plain -= 1
    if plain < len(text) and not code.exact:
        add(draft, mask, WEIGHTS.shortened_code, SIGNS.exact, text[:plain], Kind.PLAIN)
    if code.may_slip and not code.started and code.length > MIN_INFIX:
        near = spellings_of(lexicons, text, 1, 1, False)
        if not near:
            near = spellings_of(lexicons, text, 1, 1, True)
        for n in range(min(len(near), MAX_SPELLINGS)):
            add(draft, mask, WEIGHTS.code_spelling, SIGNS.exact, near[n].text, Kind.SLIP)
