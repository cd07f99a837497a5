"""Fold text to one spelling, whatever its case, accents, width or damage in transit."""

import html
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache

import regex
from ftfy import fix_encoding
from ftfy.chardata import UTF8_DETECTOR_RE

# What Unicode's own decomposition leaves alone, or turns into letters that nobody types (™ into "tm").
_REPLACEMENTS = str.maketrans(
    {"ı": "i", "æ": "ae", "œ": "oe", "ø": "o", "đ": "d", "ð": "d", "ł": "l", "ħ": "h", "þ": "th"}
    | {"×": "x", "⁄": "/", "ـ": ""}
    | dict.fromkeys("™®©℠℗º№", " ")
    | dict.fromkeys("‘’‚‛′´`ʼ", "'")
    | dict.fromkeys("“”„‟″«»", '"')
    | dict.fromkeys("‐‑‒–—―−", "-")
)
_ENTITY = regex.compile(r"&(?:amp;)*(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|[a-zA-Z][a-zA-Z0-9]{1,31});|&amp;")
_GRAPHEME = regex.compile(r"\X")
# In other scripts the marks are vowels or change the consonant, so they stay.
_DROPS_MARKS = regex.compile(r"[\p{Latin}\p{Greek}\p{Cyrillic}\p{Arabic}\p{Hebrew}\d\s\p{P}\p{S}]")

Spans = Sequence[tuple[int, int]]


def fold(text: str) -> tuple[str, Spans | None]:
    """The folded text, and the span of `text` that each of its characters came from (None: the same)."""
    if text.isascii() and ";" not in text:
        return text.lower(), None
    folded, spans = [], []
    for piece, start, end in _repaired_pieces(text):
        folded.append(letters := _fold_grapheme(piece))
        spans += [(start, end)] * len(letters)
    return "".join(folded), spans


def _repaired_pieces(text: str) -> Iterator[tuple[str, int, int]]:
    repairs = [(*m.span(), html.unescape(html.unescape(m[0]))) for m in _ENTITY.finditer(text)]
    if UTF8_DETECTOR_RE.search(text) and fix_encoding(text) != text:
        repairs += [(*m.span(), _undo_mojibake(m[0])) for m in UTF8_DETECTOR_RE.finditer(text)]
    at = 0
    for start, end, repaired in [*sorted(repairs), (len(text), len(text), "")]:
        for grapheme in _GRAPHEME.finditer(text, at, start):
            yield grapheme[0], *grapheme.span()
        for piece in _GRAPHEME.findall(repaired):
            yield piece, start, end
        at = end


def _undo_mojibake(damaged: str) -> str:
    """ftfy judged the whole word damaged, but would not be sure of these few characters alone."""
    if (repaired := fix_encoding(damaged)) != damaged:
        return repaired
    try:
        return damaged.encode("sloppy-windows-1252").decode()
    except UnicodeError:
        return damaged


@lru_cache(maxsize=1 << 14)
def _fold_grapheme(grapheme: str) -> str:
    if unicodedata.normalize("NFC", grapheme.lower()) == "й":  # A letter of its own, not an accented и.
        return "й"
    if unicodedata.decomposition(grapheme[0]).startswith("<fraction>"):  # 1½ is not 11/2.
        grapheme = " " + grapheme
    plain = unicodedata.normalize("NFKD", grapheme.translate(_REPLACEMENTS)).casefold()
    unwanted = ("Cf", "Mn", "Me") if _DROPS_MARKS.match(plain) else ("Cf",)
    kept = (
        str(unicodedata.decimal(c)) if c.isdecimal() else c
        for c in plain
        if unicodedata.category(c) not in unwanted
    )
    return unicodedata.normalize("NFC", "".join(kept)).translate(_REPLACEMENTS)
