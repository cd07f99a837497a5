"""Undo UTF-8 that was read as another encoding. ftfy is slow to import, so ASCII text does without it."""


def repaired(text: str) -> str:
    if text.isascii():
        return text
    from ftfy import fix_encoding

    return fix_encoding(text)


def repairs_of(word: str) -> list[tuple[int, int, str]]:
    """The start and end of each damaged piece, and what it should be."""
    if word.isascii():
        return []
    from ftfy.chardata import UTF8_DETECTOR_RE

    pieces = list(UTF8_DETECTOR_RE.finditer(word))
    return [(*piece.span(), _undo(piece[0])) for piece in pieces] if pieces and repaired(word) != word else []


def _undo(damaged: str) -> str:
    """ftfy judged the whole word damaged, but may not be sure of these few characters alone."""
    if (mended := repaired(damaged)) != damaged:
        return mended
    try:
        return damaged.encode("sloppy-windows-1252").decode()
    except UnicodeError:
        return damaged
