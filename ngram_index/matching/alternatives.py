"""What may stand in for a query's words, and how well."""

from typing import NamedTuple


class Alternative(NamedTuple):
    """Terms that, side by side in a product, stand for the query words in `mask`."""

    mask: int
    weight: float
    terms: str  # Separated by spaces.
    correction: str = ""  # What the shopper should have typed, if this is what they meant.
    is_slip: bool = False
    is_heavy: bool = False  # It counts only in products that have the other words.


class Usage(NamedTuple):
    """In how many products a word occurs: as typed, in any inflection, and as the start of a word."""

    exact: int
    inflected: int
    started: int


class Weights:
    """The typed word itself has 1. From `plan.STRONG` up, a match counts as a good one."""

    unit = 1.0
    likely_completion = 0.95
    inflection = 0.85
    respaced = 0.85
    synonym = 0.9
    spelling = 0.9
    code_prefix = 0.75
    rival_spelling = 0.55  # Of a word that the catalogue does have.
    spelling_in_context = 0.65
    code_infix = 0.6
    compound = 0.6
    unit_without_number = 0.6
    any_completion = 0.5
    code_spelling = 0.5
    shortened_code = 0.5
    unfinished_number = 0.4
    unlikely_spelling = 0.3
