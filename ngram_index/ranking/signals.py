"""The signals of the default ranking, each from 0 to 1. docs/relevance.md says what each is worth."""

from enum import IntEnum


class Signal(IntEnum):
    RARE_WORDS_MATCHED = 0
    WORDS_MATCHED = 1
    SPELT_AS_TYPED = 2
    LETTERS_IN_COMMON = 3
    WORD_ORDER = 4
    SHORT_TITLE = 5
    TITLE_COVERED = 6
    STARTS_THE_TITLE = 7
    REPEATED_IN_TITLE = 8
    NAMES_THE_PRODUCT = 9
    NOT_AN_ACCESSORY = 10
    NUMBERS = 11
    NUMBERS_WITH_UNITS = 12
    NO_OTHER_NUMBERS = 13
    MODEL_NUMBERS = 14

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")
