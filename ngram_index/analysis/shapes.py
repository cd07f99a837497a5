"""What a folded word is made of, for kernels. Every character beyond ASCII counts as a letter."""

from ngram_index.primitives.compiling import Array, inline, subroutine


@inline
def is_digit(character: int) -> bool:
    return ord("0") <= character <= ord("9")


@subroutine
def digits_in(word: Array) -> int:
    digits = 0
    for byte in word:
        digits += is_digit(byte + 0)
    return digits


@subroutine
def is_letters(word: Array) -> bool:
    others = 0
    for byte in word:
        others += byte < ord("a")
    return others == 0


@subroutine
def is_numeric(word: Array) -> bool:
    """Digits, and the dots and slashes between them."""
    others = 0
    for byte in word:
        others += not ord(".") <= byte <= ord("9")
    return others == 0
