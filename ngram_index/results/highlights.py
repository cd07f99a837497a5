"""Find a query's words in a product's original text."""

from typing import NamedTuple

from ngram_index.analysis.languages import Language
from ngram_index.analysis.tokens import ALIAS, PAUSE, WORD, Token, chunk_tokens, tokenize
from ngram_index.matching.expansion import Alternative
from ngram_index.matching.terms import EXACT, STEM, stands_for_text


class Mark(NamedTuple):
    """Some whole words of a text, and the query words that they match."""

    start: int
    end: int
    mask: int
    weight: float


class Marker:
    def __init__(self, alternatives: list[Alternative], language: Language) -> None:
        self._language = language
        self._by_word: dict[str, list[Alternative]] = {}
        self._by_stem: dict[str, list[Alternative]] = {}
        self._partial: list[tuple[str, str, Alternative]] = []
        for alternative in alternatives:
            first = alternative.terms.partition(" ")[0]
            if first[0] in (EXACT, STEM):
                self._by_word.setdefault(first[1:], []).append(alternative)
                if first[0] == STEM:
                    self._by_stem.setdefault(first[1:], []).append(alternative)
            else:
                self._partial.append((first, first[1:], alternative))
        # A stem keeps the start of its word, so most words need not be stemmed.
        self._stem_starts = {stem[:2] for stem in self._by_stem} | {
            stem[:1] for stem in self._by_stem if len(stem) < 4
        }
        self._chunks: dict[str, list[tuple[Token, Alternative]]] = {}

    def marks(self, text: str, *, allow_slips: bool = True) -> list[Mark]:
        marks, offset, known = [], 0, self._chunks
        for chunk in text.split(" "):
            if (found := known.get(chunk)) is None:
                found = known[chunk] = self._in_chunk(chunk)
            for token, (mask, weight, terms, is_slip, _) in found:
                start = offset + token.start
                end = self._phrase_end(text, offset, start, terms) if " " in terms else offset + token.end
                if end and (allow_slips or not is_slip):
                    marks.append(Mark(start, end, mask, weight))
            offset += len(chunk) + 1
        return marks

    def _in_chunk(self, chunk: str) -> list[tuple[Token, Alternative]]:
        found: list[tuple[Token, Alternative]] = []
        for token in chunk_tokens(chunk):
            word = token.text
            if token.kind == PAUSE or (token.kind == ALIAS and found):
                continue
            starting = self._by_word.get(word, [])
            if word[:2] in self._stem_starts or word[:1] in self._stem_starts:
                starting = starting + self._by_stem.get(self._language.stem(word), [])
            for term, text, alternative in self._partial:
                if text in word and stands_for_text(term, word, word):
                    starting = [*starting, alternative]
            for alternative in starting:
                found.append((token, alternative))
        return found

    def _phrase_end(self, text: str, chunk_start: int, start: int, phrase: str) -> int:
        terms = phrase.split(" ")
        words = (t for t in tokenize(text[chunk_start:]) if t.kind == WORD and chunk_start + t.start >= start)
        end = 0
        for term in terms:
            word = next(words, None)
            if word is None or not stands_for_text(term, word.text, self._language.stem(word.text)):
                return 0
            end = chunk_start + word.end
        return end


def spans(marks: list[Mark]) -> list[tuple[int, int]]:
    """In order, and joined where they touch or overlap."""
    joined: list[tuple[int, int]] = []
    for start, end, _, _ in sorted(marks):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined
