"""What each word of a query may stand for in the catalogue."""

from collections.abc import Iterable
from itertools import repeat
from operator import add

import msgspec
from msgspec.structs import replace

from ngram_index.analysis.folding import is_unspaced
from ngram_index.matching import notations
from ngram_index.matching.alternatives import WEIGHTS, Alternative, Alternatives, Kind
from ngram_index.matching.drafting import MIN_WORD
from ngram_index.matching.parsing import ParsedQuery
from ngram_index.matching.phrasebook import Phrasebook
from ngram_index.matching.readings import read
from ngram_index.matching.roles import QUOTED, SHOPS_OWN, UNSPACED, traits_in
from ngram_index.matching.terms import EXACT, INFLECTED
from ngram_index.matching.vocabulary import Vocabulary
from ngram_index.primitives.strings import utf8

_LONGEST_IN_CONTEXT = 6
_LEAST_IN_CONTEXT = 3
_TRIED_IN_CONTEXT = 4


class Expansion(msgspec.Struct, frozen=True):
    query: ParsedQuery
    words: list[str]
    alternatives: Alternatives
    # Masks of words:
    required: int  # Stop words and repeats only help the ranking.
    numbers: int
    codes: int
    head: int  # The one that says what is wanted.
    doubtful: int  # Probably misspelt.

    unknown: dict[int, float]  # The places of those that no product has, and their best spellings' odds.
    is_cut_short: bool  # The last word is no word, but the start of some.
    in_context: int = 0  # How many of the last alternatives come from `Expander.in_context`.


class Expander:
    def __init__(self, vocabulary: Vocabulary, synonyms: Phrasebook[str], *, allow_slips: bool) -> None:
        self._vocabulary, self._language, self._synonyms = vocabulary, vocabulary.language, synonyms
        self._traits = traits_in(self._language)
        self._has_synonyms = bool(synonyms)
        self._options = allow_slips, self._language.has_plurals_in_s, self._language.forms_compounds

    def expand(self, query: ParsedQuery) -> Expansion:
        words, language, traits = query.words, self._language, self._traits_of(query)
        text = " ".join([*words, *language.stems([*words, *map(add, words, words[1:])]), ""])
        rows, terms, odds, (doubtful, unknown, is_cut_short), (required, numbers, codes, units, head) = read(
            self._vocabulary.lexicons, utf8(text), traits, query.unfinished, *self._options
        )
        alternatives = Alternatives(rows.tobytes(), terms.tobytes().decode())
        others = notations.of_words(words, numbers, units, language)
        if query.codes or self._is_unusual(query):
            others = self._with_unusual(others, query, traits, doubtful)
        return Expansion(
            query,
            words,
            alternatives.plus(others) if others else alternatives,
            required,
            numbers,
            codes,
            head,
            doubtful,
            {n: best for n, best in enumerate(odds.tolist()) if unknown >> n & 1} if unknown else {},
            is_cut_short,
        )

    def _is_unusual(self, query: ParsedQuery) -> bool:
        return bool(query.phrases or self._has_synonyms or not "".join(query.words).isascii())

    def _traits_of(self, query: ParsedQuery) -> bytes:
        traits: Iterable[int] = map(self._traits.get, query.words, repeat(0))
        if self._is_unusual(query):
            quoted = sum(phrase.mask for phrase in query.phrases)
            traits = [
                trait
                | QUOTED * (quoted >> n & 1)
                | UNSPACED * is_unspaced(word)
                | SHOPS_OWN * self._synonyms.knows(word)
                for n, (word, trait) in enumerate(zip(query.words, traits, strict=True))
            ]
        return bytes(traits)

    def _with_unusual(
        self, found: list[Alternative], query: ParsedQuery, traits: bytes, doubtful: int
    ) -> list[Alternative]:
        """Model numbers, synonyms, scripts without spaces, and quoted words, which stand only for themselves."""
        words, quoted = query.words, sum(phrase.mask for phrase in query.phrases)
        for span, code in query.codes:
            is_last = query.unfinished and span.first + span.size == len(words)
            found += notations.of_punctuated_code(span.mask, code, is_last)
        for span, meant in self._synonyms.find(words, doubtful):
            found.append(Alternative(span.mask, WEIGHTS.synonym, meant))
        found = [other for other in found if not other.mask & quoted]
        for n, word in enumerate(words):
            if traits[n] & QUOTED:
                found.append(Alternative(1 << n, 1.0, EXACT + word))
            elif traits[n] & UNSPACED:
                found += notations.in_pairs(words, n)
        return found

    def in_context(self, expansion: Expansion) -> Expansion | None:
        """For when no product has all the words: one may be a slip that hit another word, as in "drain house".

        Any near word is tried, but only side by side with a neighbour.
        """
        words, stem = expansion.words, self._language.stem
        if not 1 < len(words) <= _LONGEST_IN_CONTEXT or expansion.query.phrases:
            return None
        plain = [
            word.isalpha() and expansion.required >> n & 1 and n not in expansion.unknown
            for n, word in enumerate(words)
        ]
        found = []
        for n, word in enumerate(words):
            neighbours = [other for other in (n - 1, n + 1) if 0 <= other < len(words) and plain[other]]
            if not (plain[n] and neighbours) or len(word) < MIN_WORD or self._synonyms.knows(word):
                continue
            for near in self._vocabulary.spellings(word, 1, _LEAST_IN_CONTEXT)[:_TRIED_IN_CONTEXT]:
                for other in neighbours if stem(near) != stem(word) else ():
                    first, second = (near, words[other]) if other > n else (words[other], near)
                    terms = f"{INFLECTED}{first} {INFLECTED}{second}"
                    found.append(
                        Alternative(1 << n | 1 << other, WEIGHTS.spelling_in_context, terms, Kind.SLIP)
                    )
        if not found:
            return None
        return replace(expansion, alternatives=expansion.alternatives.plus(found), in_context=len(found))
