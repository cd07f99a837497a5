"""What each signal adds to a score at most. `python -m loadtests.signals` measures and refits them."""

from ngram_index.ranking.signals import Signal

WEIGHTS = {
    Signal.RARE_WORDS_MATCHED: 1.5,
    Signal.WORDS_MATCHED: 0.4,
    Signal.SPELT_AS_TYPED: 0.25,
    Signal.LETTERS_IN_COMMON: 1.9,
    Signal.WORD_ORDER: 0.35,
    Signal.SHORT_TITLE: 1.6,
    Signal.TITLE_COVERED: 1.3,
    Signal.NAMES_THE_PRODUCT: 0.3,
    Signal.NOT_AN_ACCESSORY: 0.6,
    Signal.NUMBERS: 0.45,
    Signal.NO_OTHER_NUMBERS: 0.3,
    Signal.MODEL_NUMBERS: 1.2,
}
FIRST_PASS = 1.3
ALL_WORDS = 200.0
"""More than all else can add up to, so that partial matches stay below complete ones."""
