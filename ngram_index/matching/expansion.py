"""What each word of a query may stand for in the catalogue."""

from itertools import repeat
from operator import add

import msgspec
from msgspec.structs import replace

from ngram_index.analysis.folding import is_unspaced
from ngram_index.analysis.languages import Language
from ngram_index.analysis.units import SPELLINGS
from ngram_index.matching import notations
from ngram_index.matching.alternatives import WEIGHTS, Alternative, Alternatives, Kind
from ngram_index.matching.drafting import MIN_WORD
from ngram_index.matching.parsing import ParsedQuery
from ngram_index.matching.phrasebook import Phrasebook
from ngram_index.matching.readings import QUOTED, SHOPS_OWN, STOP_WORD, UNSPACED, read
from ngram_index.matching.terms import EXACT, INFLECTED
from ngram_index.matching.vocabulary import Vocabulary
from ngram_index.primitives.strings import utf8

_LONGEST_IN_CONTEXT = 6
_LEAST_IN_CONTEXT = 3
_TRIED_IN_CONTEXT = 4
_MEASURE_FILLERS = frozenset(["x", "by", *SPELLINGS["in"]])


class Expansion(msgspec.Struct, frozen=True):
    query: ParsedQuery
    words: list[str]
    alternatives: Alternatives
    required: int  # A mask. Stop words and repeats only help the ranking.
    doubtful: int  # A mask of those that are probably misspelt.
    unknown: dict[
        int, float
    ]  # The places of those that no product has, and the odds of their best spellings.
    is_cut_short: bool  # The last word is no word, but the start of some.
    in_context: int = 0  # How many of the last alternatives come from `Expander.in_context`.


class Expander:
    def __init__(self, vocabulary: Vocabulary, synonyms: Phrasebook[str], *, allow_slips: bool) -> None:
        self._vocabulary, self._language, self._synonyms = vocabulary, vocabulary.language, synonyms
        self._traits = dict.fromkeys(self._language.stop_words, STOP_WORD)
        self._options = allow_slips, self._language.has_plurals_in_s, self._language.forms_compounds

    def expand(self, query: ParsedQuery) -> Expansion:
        words, language = [word.text for word in query.words], self._language
        traits, quoted = bytearray(map(self._traits.get, words, repeat(0))), 0  # type: ignore[arg-type]
        others = notations.of_words(words, language)
        for span, code in query.codes:
            is_last = query.unfinished and span.first + span.size == len(words)
            others += notations.of_punctuated_code(span.mask, code, is_last)
        if query.phrases or self._synonyms or not query.text.isascii() or "&" in query.text:
            quoted = sum(phrase.mask for phrase in query.phrases)
            others += self._take_as_typed(words, quoted, traits)

        text = " ".join([*words, *language.stems([*words, *map(add, words, words[1:])]), ""])
        rows, terms, odds, doubtful, unknown, is_cut_short = read(
            self._vocabulary.lexicons, utf8(text), bytes(traits), query.unfinished, *self._options
        )
        alternatives = Alternatives(rows.tobytes(), str(terms.data, "utf-8"))
        if self._synonyms:
            synonyms = self._synonyms.find(words, doubtful)
            others += [Alternative(span.mask, WEIGHTS.synonym, meant) for span, meant in synonyms]
        if quoted:
            others = [other for other in others if not other.mask & quoted]
            others += [
                Alternative(1 << n, 1.0, EXACT + word) for n, word in enumerate(words) if quoted >> n & 1
            ]
        return Expansion(
            query,
            words,
            alternatives.plus(others) if others else alternatives,
            _required(words, query.unfinished, language),
            doubtful,
            {n: best for n, best in enumerate(odds.tolist()) if unknown >> n & 1} if unknown else {},
            is_cut_short,
        )

    def _take_as_typed(self, words: list[str], quoted: int, traits: bytearray) -> list[Alternative]:
        """Note the words that are not to be corrected. Returns the alternatives of those without spaces."""
        found = []
        for n, word in enumerate(words):
            if quoted >> n & 1:
                traits[n] |= QUOTED
            elif is_unspaced(word):
                traits[n] |= UNSPACED
                found += notations.in_pairs(words, n)
            elif self._synonyms.knows(word):
                traits[n] |= SHOPS_OWN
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


def _required(words: list[str], unfinished: bool, language: Language) -> int:
    required = firsts = 0
    for n, word in enumerate(words):
        if word in _MEASURE_FILLERS and notations.follows_number(words, n):
            is_filler = True
        else:  # At the end, "a" may be a vitamin and "an" may become "anchor".
            is_filler = word in (
                language.links if unfinished and n == len(words) - 1 else language.stop_words
            )
        if word not in words[:n]:
            firsts |= 1 << n
            required |= (not is_filler) << n
    return required or firsts
