"""What each word of a query may stand for in the catalogue."""

from typing import NamedTuple

from ngram_index.analysis.folding import is_unspaced
from ngram_index.analysis.languages import Language
from ngram_index.analysis.tokens import has_digit, is_number
from ngram_index.analysis.units import SPELLINGS
from ngram_index.matching import codes, spacing
from ngram_index.matching.alternatives import Alternative, Usage, Weights
from ngram_index.matching.parsing import ParsedQuery
from ngram_index.matching.phrasebook import Phrasebook
from ngram_index.matching.terms import EXACT, PREFIX
from ngram_index.matching.vocabulary import Vocabulary
from ngram_index.matching.words import MIN_WORD, RARE, Readings, WordExpander, inflections

_LONGEST_IN_CONTEXT = 6
_LEAST_IN_CONTEXT = 3
_TRIED_IN_CONTEXT = 4
_MEASURE_FILLERS = frozenset(["x", "by", *SPELLINGS["in"]])


class Expansion(NamedTuple):
    query: ParsedQuery
    words: list[str]
    alternatives: list[Alternative]
    required: int  # A mask. Stop words and repeats only help the ranking.
    doubtful: list[bool]  # Probably misspelt.
    unknown: dict[
        int, float
    ]  # The places of words that no product has, and the odds of their best spellings.
    is_cut_short: bool  # The last word is no word, but the start of some.
    in_context: int = 0  # How many of the last alternatives come from `Expander.in_context`.


class Expander:
    def __init__(
        self, vocabulary: Vocabulary, language: Language, synonyms: Phrasebook[str], *, allow_slips: bool
    ) -> None:
        self._vocabulary, self._language, self._synonyms = vocabulary, language, synonyms
        self._allow_slips, self._words = allow_slips, WordExpander(vocabulary, language)

    def expand(self, query: ParsedQuery) -> Expansion:
        words, language = [word.text for word in query.words], self._language
        terms = [
            term for word in words for term in (EXACT + word, inflections(word, language), PREFIX + word)
        ]
        counts = iter(self._vocabulary.frequencies(terms))
        quoted = sum(phrase.mask for phrase in query.phrases)
        last = len(words) - 1 if query.unfinished else -1
        alternatives, doubtful, unknown, is_cut_short = [], [], {}, False
        for n, usage in enumerate(map(Usage, counts, counts, counts)):
            word, known = words[n], bool(usage.inflected or (n == last and usage.started))
            is_cut_short = known and not usage.inflected
            if quoted >> n & 1:
                readings, known = Readings([Alternative(1 << n, 1.0, EXACT + word)]), True
            elif is_unspaced(word):
                readings, known = Readings(spacing.in_pairs(words, n)), True
            else:
                is_shops_own = self._synonyms.knows(word)
                readings = self._readings(
                    words, n, terms[3 * n + 1], usage, n == last, self._allow_slips and not is_shops_own
                )
                known |= is_shops_own
            alternatives += readings.alternatives
            doubtful.append(readings.is_doubtful or not known)
            if not known:
                unknown[n] = readings.odds

        spanning = spacing.joins(words, query.unfinished, language)
        if unknown and self._allow_slips:
            spanning += spacing.misspelt_joins(words, unknown, self._vocabulary, language)
        for span, code in query.codes:
            spanning += codes.of_punctuated_code(span.mask, code, span.first + span.size - 1 == last)
        for span, meant in self._synonyms.find(words, doubtful):
            spanning.append(Alternative(span.mask, Weights.synonym, meant))
        alternatives += [other for other in spanning if not other.mask & quoted] if quoted else spanning
        return Expansion(
            query, words, alternatives, self._required(words, last), doubtful, unknown, is_cut_short
        )

    def in_context(self, expansion: Expansion) -> Expansion | None:
        """For when no product has all the words: one may be a slip that hit another word, as in "drain house".

        Any near word is tried, but only side by side with a neighbour.
        """
        words, language = expansion.words, self._language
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
            for _, near in self._vocabulary.spellings(word, 1, _LEAST_IN_CONTEXT)[:_TRIED_IN_CONTEXT]:
                for other in neighbours if inflections(near, language) != inflections(word, language) else ():
                    meant = [near, words[other]] if other > n else [words[other], near]
                    terms = " ".join(inflections(part, language) for part in meant)
                    found.append(
                        Alternative(
                            1 << n | 1 << other, Weights.spelling_in_context, terms, " ".join(meant), True
                        )
                    )
        return (
            expansion._replace(alternatives=expansion.alternatives + found, in_context=len(found))
            if found
            else None
        )

    def _readings(
        self, words: list[str], n: int, stem_term: str, usage: Usage, unfinished: bool, may_slip: bool
    ) -> Readings:
        mask, word, shortest_cut = 1 << n, words[n], MIN_WORD + 1
        if not has_digit(word):
            readings = self._words.expand(mask, word, stem_term, usage, unfinished, may_slip)
            if word in SPELLINGS:
                readings.alternatives.extend(codes.of_unit(mask, word, _follows_number(words, n)))
            if numeral := self._language.numerals.get(word):
                readings.alternatives.append(Alternative(mask, Weights.inflection, EXACT + numeral))
        elif is_number(word):
            readings, shortest_cut = Readings(codes.of_number(mask, word, usage, unfinished)), 7
        else:
            vocabulary = self._vocabulary if may_slip else None
            readings, shortest_cut = Readings(codes.of_code(mask, word, usage, unfinished, vocabulary)), 2
        known = bool(usage.inflected or (unfinished and usage.started))
        if len(word) >= shortest_cut + (2 if usage.inflected >= RARE else 0):
            readings.alternatives.extend(
                spacing.splits(mask, word, known, unfinished, self._vocabulary, self._language)
            )
        return readings

    def _required(self, words: list[str], unfinished: int) -> int:
        required = firsts = 0
        for n, word in enumerate(words):
            if word in _MEASURE_FILLERS and _follows_number(words, n):
                is_filler = True
            else:  # At the end, "a" may be a vitamin and "an" may become "anchor".
                is_filler = word in (self._language.links if n == unfinished else self._language.stop_words)
            if word not in words[:n]:
                firsts |= 1 << n
                required |= (not is_filler) << n
        return required or firsts


def _follows_number(words: list[str], n: int) -> bool:
    return n > 0 and (
        words[n - 1][0].isdigit() or (n > 1 and words[n - 1] in SPELLINGS and words[n - 2][0].isdigit())
    )
