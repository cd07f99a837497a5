"""Cut text into words.

Text is analysed one space-separated chunk at a time, and no chunk depends on its neighbours. So a catalogue's
chunks are analysed once each, however often they occur.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import regex

from ngram_index.analysis.folding import fold
from ngram_index.analysis.units import SPELLINGS, TIMES

WORD, ALIAS, PAUSE = range(3)
MAX_WORD_LENGTH = 64


class Token(NamedTuple):
    """A WORD; an ALIAS, the code that ends here without its punctuation; or a PAUSE such as a comma."""

    text: str
    start: int
    end: int
    kind: int = WORD


# Scripts written without spaces, and Korean with its long compounds: each character is a word.
_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Hangul}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}ー"
_UNSPACED_WORD = regex.compile(f"[{_UNSPACED}]")

_GRAMMAR = r"""
    (?P<run>
        (?: LETTER{1,2} & LETTER{1,2} (?:'s)? (?!LETTER)                    # r&b
          | (?<=["'.]) x (?=[0-9])                                          # 4'x8'
          | (?: (?<![\w.]) \. (?=[0-9]) )?                                  # .5
            ALNUM+ (?: (?: (?<=[0-9]) [.,/] (?=[0-9]) | '(?=s\b) | (?<=LETTER) ' (?=LETTER) ) ALNUM+ )*
        )
        (?: (?: \+{1,2} | (?<=\bLETTER) \# ) (?![\w+]) )?                   # c++, t6+, c#
    )
    (?: (?<=[0-9]) (?P<mark> "|''|' ) )?                                    # 3/4", 8'
  | (?P<pause> [,;(|\[] | (?<!\S) - (?!\S) )
"""
_ASCII_PIECES = re.compile(_GRAMMAR.replace("LETTER", "[a-z]").replace("ALNUM", "[a-z0-9]"), re.VERBOSE)
_UNICODE_PIECES = regex.compile(
    rf"(?P<unspaced> [[{_UNSPACED}]&&\p{{L}}] \p{{M}}* ) |"
    + _GRAMMAR.replace("LETTER", rf"[\p{{L}}--[{_UNSPACED}]]").replace(
        "ALNUM", rf"[[\p{{L}}\p{{M}}\p{{N}}]--[[{_UNSPACED}]&&[\p{{L}}\p{{M}}]]]"
    ),
    regex.VERBOSE | regex.VERSION1,
)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?(?!\d)")
_FRACTION = r"(?<!/)\d{1,3}/\d{1,2}(?![\d/.])"
_DECIMAL = r"\d*(?:\.\d+)+|(?<!,)\d+,\d{1,3}(?![\d,])"
_NUMBERS_AND_LETTERS = re.compile(rf"({_THOUSANDS.pattern}|{_FRACTION}|{_DECIMAL}|\d+)|[^\d.,/]+")
_CODE_PARTS = re.compile(r"[^,/]+")
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
_DIGIT = re.compile(r"\d")
_IS_NUMBER = re.compile(r"\d[\d./]*")
_CODE_JOINTS = frozenset(["", "-", ".", "/", "_", ":"])


def words_of(text: str) -> list[str]:
    return [t.text for chunk in text.split(" ") for t in chunk_tokens(chunk) if t.kind == WORD]


def tokenize(text: str) -> Iterator[Token]:
    """The tokens of a text, with offsets into it."""
    offset = 0
    for chunk in text.split(" "):
        for word, start, end, kind in chunk_tokens(chunk):
            yield Token(word, offset + start, offset + end, kind)
        offset += len(chunk) + 1


def is_number(word: str) -> bool:
    return word[0].isdigit() and _IS_NUMBER.fullmatch(word) is not None


def has_digit(word: str) -> bool:
    return _DIGIT.search(word) is not None


def is_unspaced(word: str) -> bool:
    return word >= "\u0e00" and _UNSPACED_WORD.match(word) is not None


def is_plain(chunk: str) -> bool:
    """Whether a chunk in lower case is its own only token, as most are."""
    if chunk.isalnum() and chunk.isascii() and len(chunk) <= MAX_WORD_LENGTH:
        return chunk[0] > "9" or chunk.isdigit()
    return False


def analyse_chunk(chunk: str) -> tuple[Token, ...]:
    if is_plain(chunk):
        return (Token(chunk.lower(), 0, len(chunk)),)
    folded, spans = fold(chunk)
    tokens = _tokens(folded)
    if spans is None:
        return tuple(tokens)
    return tuple(Token(text, spans[start][0], spans[end - 1][1], kind) for text, start, end, kind in tokens)


_remembered = lru_cache(maxsize=1 << 15)(analyse_chunk)


def chunk_tokens(chunk: str) -> tuple[Token, ...]:
    return _remembered(chunk) if len(chunk) <= MAX_WORD_LENGTH else analyse_chunk(chunk)


def _tokens(folded: str) -> list[Token]:
    tokens: list[Token] = []
    code_start = 0  # Where in `tokens` the words begin that punctuation alone has joined.
    for piece in (_ASCII_PIECES if folded.isascii() else _UNICODE_PIECES).finditer(folded):
        start, run = piece.start(), piece["run"]
        if code_start < len(tokens) and (not run or folded[tokens[-1].end : start] not in _CODE_JOINTS):
            tokens += _alias(tokens[code_start:])
            code_start = len(tokens)
        if run:
            tokens += _words_of_run(run, start)
            if mark := piece["mark"]:
                tokens.append(Token("ft" if mark == "'" else "in", *piece.span("mark")))
        else:
            tokens.append(
                Token("", *piece.span(), PAUSE) if piece["pause"] else Token(piece[0], *piece.span())
            )
            code_start = len(tokens)
    return tokens + _alias(tokens[code_start:])


def _words_of_run(run: str, at: int) -> list[Token]:
    """Measures come apart (500ml, 4x8); model numbers stay whole (x651h11a)."""
    if run.isalpha() or not has_digit(run):
        return [Token(run.replace("'", "")[:MAX_WORD_LENGTH], at, at + len(run))]
    if run[0] <= "9":
        parts = list(_NUMBERS_AND_LETTERS.finditer(run))
        if all(part[1] or _follows_numbers(part[0], part is parts[-1]) for part in parts):
            return [word for part in parts for word in _measure_words(part, at)]
    return [
        Token(part[0].replace("'", "")[:MAX_WORD_LENGTH], at + part.start(), at + part.end())
        for part in _CODE_PARTS.finditer(run)
    ]


def _follows_numbers(letters: str, is_last: bool) -> bool:
    if letters in SPELLINGS or letters in TIMES:
        return True
    if is_last:
        return len(letters) >= 5 and letters.isalpha()
    return letters[-1] in TIMES and letters[:-1] in SPELLINGS


def _measure_words(part: re.Match[str], at: int) -> list[Token]:
    text, start, end = part[0], at + part.start(), at + part.end()
    if part[1]:
        if "," in text:
            text = text.replace(",", "" if _THOUSANDS.fullmatch(text) else ".")
        text = "0" + text if text[0] == "." else text
    elif text[-1] in TIMES and text[:-1] in SPELLINGS:
        return [Token(text[:-1], start, end - 1), Token("x", end - 1, end)]
    elif text in TIMES:
        text = "x"
    return [Token(text[:MAX_WORD_LENGTH], start, end)]


def _alias(words: list[Token]) -> list[Token]:
    """KF-40812 is also kf40812, so that it is found with any punctuation or none. 18-Volt is no code."""
    if not words or (len(words) == 1 and "." not in words[0].text):
        return []
    code = _NOT_ALPHANUMERIC.sub("", "".join([word.text for word in words]))
    if not 5 <= len(code) <= MAX_WORD_LENGTH or not (digits := len(_DIGIT.findall(code))):
        return []
    measure = code[0] <= "9" and all(is_number(w.text) or _follows_numbers(w.text, True) for w in words)
    if measure and (digits < 6 or not code.isdigit()):
        return []
    return [Token(code, words[0].start, words[-1].end, ALIAS)]
