"""Phrase completions, read off the products that the typed text finds. So each of them has results."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from ngram_index.analysis.languages import Language
from ngram_index.analysis.tokens import PAUSE, WORD, has_digit, is_unspaced, tokenize, words_of
from ngram_index.matching.expansion import Expansion
from ngram_index.results.highlights import Mark, Marker
from ngram_index.results.hits import Hit
from ngram_index.storage.corpus import Corpus

SOURCES = 40
"""How many of the best products are read."""
MAX_POPULAR = 3
_FURTHER_WORD = 0.6


class Suggestion(NamedTuple):
    text: str


class Completions(NamedTuple):
    suggestions: list[Suggestion]
    hits: list[Hit]

    def to_dict(self) -> dict[str, Any]:
        return {
            "suggestions": [suggestion._asdict() for suggestion in self.suggestions],
            "hits": [hit.to_dict() for hit in self.hits],
        }


def suggest(
    corpus: Corpus,
    expansion: Expansion,
    hits: list[Hit],
    popular: Sequence[str],
    finds: Callable[[str], bool],
    limit: int,
) -> list[Suggestion]:
    language = corpus.schema.language
    marker, votes = Marker(expansion.alternatives, language), defaultdict[str, float](float)
    for rank, hit in enumerate(hits):
        texts = [text for _, _, text in corpus.schema.texts(hit.product)]
        for phrase, weight in _phrases(expansion, marker, texts, language):
            votes[phrase] += weight / (rank + 8)
    fitting = (phrase for phrase in popular if _continues(expansion, marker, phrase) and finds(phrase))
    leading = [phrase for _, phrase in zip(range(MAX_POPULAR), fitting, strict=False)]
    distinct: dict[tuple[str, ...], str] = {}
    for phrase in [*leading, *sorted(votes, key=lambda phrase: -votes[phrase])]:
        distinct.setdefault(tuple(language.stems(words_of(phrase))), phrase)
    return [Suggestion(phrase) for phrase in list(distinct.values())[:limit]]


def _continues(expansion: Expansion, marker: Marker, phrase: str) -> bool:
    lacking = expansion.required
    for mark in marker.marks(phrase):
        lacking &= ~mark.mask
    return not lacking


def _phrases(
    expansion: Expansion, marker: Marker, texts: list[str], language: Language
) -> Iterator[tuple[str, float]]:
    """The query in one product's own words, and then with the word that follows them there."""
    marks = [(text, mark) for text in texts for mark in marker.marks(text)]
    query, phrase, n = expansion.query, "", 0
    last: tuple[str, Mark] | None = None
    while n < len(query.words):
        own = [(text, mark) for text, mark in marks if mark.mask >> n & 1]
        if not own:
            if expansion.required >> n & 1:
                return
            phrase, n, last = f"{phrase} {query.words[n].text}", n + 1, None
            continue
        text, mark = max(own, key=lambda pair: pair[1].weight)
        # Within one chunk of the text, what lies between stays as it is: 3/4" and KF-40812.
        if (
            last
            and last[0] is text
            and last[1].start < mark.start
            and " " not in text[last[1].end : mark.start]
        ):
            phrase += text[last[1].end : mark.end]
        else:
            phrase += " " + text[mark.start : mark.end]
        last, n = (text, mark), mark.mask.bit_length()
    yield (phrase := " ".join(phrase.lower().split())), 1.0
    if (
        last
        and (further := _following(*last, language))
        and not set(words_of(further)) <= set(words_of(phrase))
    ):
        yield " ".join((phrase + further.lower()).split()), _FURTHER_WORD


def _following(text: str, mark: Mark, language: Language) -> str:
    """Up to the end of the next word that could close a phrase."""
    following = [t for t in tokenize(text) if t.start >= mark.end and t.kind in (WORD, PAUSE)][:2]
    for token in following:
        if (
            token.kind == PAUSE
            or has_digit(token.text)
            or not text[mark.end : token.end].replace(" ", "").isalpha()
        ):
            break
        if token.text not in language.stop_words and (len(token.text) > 1 or is_unspaced(token.text)):
            return text[mark.end : token.end]
    return ""
