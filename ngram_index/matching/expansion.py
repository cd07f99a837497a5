"""What each word of a query may stand for in the catalogue."""

import math
from typing import NamedTuple

from ngram_index.analysis.languages import Language
from ngram_index.analysis.tokens import has_digit, is_number, is_unspaced
from ngram_index.analysis.units import SPELLINGS
from ngram_index.matching.parsing import ParsedQuery, Span
from ngram_index.matching.phrasebook import Phrasebook, allowed_edits
from ngram_index.matching.terms import EXACT, INFIX, MIN_INFIX, NUMBER, PREFIX, STEM, TAIL
from ngram_index.matching.vocabulary import Spelling, Vocabulary


class Weights:
    """How well each kind of alternative stands in for the typed word, which itself has 1."""

    inflection = 0.9
    unit = 1.0
    unit_without_number = 0.6
    synonym = 0.9
    respaced = 0.95
    likely_completion = 0.95
    any_completion = 0.5
    spelling = 0.9
    unlikely_spelling = 0.35
    compound = 0.6
    code_prefix = 0.75
    code_infix = 0.6
    code_spelling = 0.5
    shortened_code = 0.5

    likely = 0.62
    trust_in_typed = 30.0
    """A near word must be this many times as common as the typed one to be as likely."""
    trust_in_finished = 3.0
    """The same for a completion."""
    sharpness = 0.25
    """How fast a spelling's weight falls with its log odds."""


RARE = 10
"""A word in fewer products may be part of a compound, or a slip that a shop made too."""
_MAX_SPELLINGS = 6
_COMPLETION_SHARE = 12
_MIN_PART = 3


class Alternative(NamedTuple):
    """Terms that, side by side in a product, stand for the query words in `mask`."""

    mask: int
    weight: float
    terms: str  # Separated by spaces.
    is_slip: bool = False
    correction: str = ""  # What the shopper should have typed, if this is what they meant.


class Usage(NamedTuple):
    """In how many products a word occurs: as typed, in any inflection, and as the start of a word."""

    exact: int
    inflected: int
    started: int


class Expansion(NamedTuple):
    query: ParsedQuery
    words: list[str]
    doubtful: list[bool]  # Not in the catalogue, or much rarer there than a near word.
    unknown: list[int]  # The places of the words that are not in the catalogue.
    required: int  # A mask. Stop words and repeats only help the ranking.
    alternatives: list[Alternative]


class Expander:
    def __init__(
        self, vocabulary: Vocabulary, language: Language, synonyms: Phrasebook[str], *, allow_slips: bool
    ) -> None:
        self._vocabulary, self._language, self._synonyms = vocabulary, language, synonyms
        self._allow_slips = allow_slips

    def _usage(self, words: list[str]) -> list[Usage]:
        terms: list[str] = []
        for word in words:
            terms += (EXACT + word, self._inflections(word), PREFIX + word)
        counts = iter(self._vocabulary.frequencies(terms))
        return list(map(Usage, counts, counts, counts))

    def expand(self, query: ParsedQuery) -> Expansion:
        words = [word.text for word in query.words]
        usage = self._usage(words)
        quoted = sum(phrase.mask for phrase in query.phrases)
        unfinished = len(words) - 1 if query.unfinished else -1
        alternatives, doubtful, unknown = [], [], []
        for n, word in enumerate(words):
            if quoted >> n & 1:
                own = [Alternative(1 << n, 1.0, EXACT + word)]
            elif is_unspaced(word):
                own = _in_pairs(words, n)
            elif has_digit(word):
                own = self._of_code(1 << n, word, usage[n], n == unfinished)
            else:
                own = self._of_word(1 << n, word, usage[n], n == unfinished) + _of_unit(words, n)
            alternatives += own
            if is_unknown := not (usage[n].inflected or (n == unfinished and usage[n].started)):
                unknown.append(n)
            doubtful.append(is_unknown or any(a.is_slip and a.weight > Weights.likely for a in own))
        spanning = self._joins(words, usage, unfinished)
        for span, code in query.codes:
            spanning += _of_joined_code(span, code, span.first + span.size - 1 == unfinished)
        for span, terms in self._synonyms.find(words, doubtful):
            spanning.append(Alternative(span.mask, Weights.synonym, terms))
        alternatives += [alternative for alternative in spanning if not alternative.mask & quoted]
        return Expansion(query, words, doubtful, unknown, self._required(words, unfinished), alternatives)

    def _inflections(self, word: str) -> str:
        return STEM + (self._language.stem(word) if word.isalpha() and len(word) > 2 else word)

    def _required(self, words: list[str], unfinished: int) -> int:
        required = firsts = 0
        for n, word in enumerate(words):
            after_number = n > 0 and words[n - 1][0].isdigit()
            is_filler = word in self._language.stop_words or (after_number and word in _MEASURE_FILLERS)
            # "vitamin a" and "drill an": one is a name and the other may become "anchor".
            if n == unfinished and not after_number and word not in self._language.links:
                is_filler = False
            if word not in words[:n]:
                firsts |= 1 << n
                required |= (not is_filler) << n
        return required or firsts

    def _of_word(self, mask: int, word: str, usage: Usage, unfinished: bool) -> list[Alternative]:
        found = [Alternative(mask, 1.0, EXACT + word)] if usage.exact else []
        if usage.inflected > usage.exact:
            found.append(Alternative(mask, Weights.inflection, self._inflections(word)))
        known = usage.inflected
        if unfinished and usage.started > usage.exact:
            found += self._completions(mask, word, usage)
            known = max(known, usage.started)
        if len(word) < _MIN_PART or word in self._language.stop_words:
            return found
        if not word.isalpha():  # c++ and r&b
            return found or [
                Alternative(mask, Weights.any_completion, EXACT + word.strip("+#").replace("&", " ="))
            ]
        if self._allow_slips:
            found += self._slips(mask, word, known, unfinished)
        if len(word) > _MIN_PART:
            found += self._splits(mask, word, known, unfinished)
        if len(word) >= MIN_INFIX and (
            self._language.forms_compounds or (known < RARE and len(word) > MIN_INFIX) or not known
        ):
            found.append(Alternative(mask, Weights.compound, (TAIL if known else INFIX) + word))
            if not unfinished and usage.started > usage.exact:
                found.append(Alternative(mask, Weights.compound, PREFIX + word))
        return found

    def _completions(self, mask: int, word: str, usage: Usage) -> list[Alternative]:
        found = [Alternative(mask, Weights.any_completion, PREFIX + word)]
        likely = self._vocabulary.completions(word, 1 + (usage.started - usage.exact) // _COMPLETION_SHARE)
        rival = Weights.trust_in_finished * usage.exact
        for frequency, completion in likely:
            if completion != word:
                chance = math.sqrt(frequency / (likely[0][0] + rival))
                weight = _between(Weights.any_completion, Weights.likely_completion, chance)
                found.append(Alternative(mask, weight, EXACT + completion))
        return found

    def _slips(self, mask: int, word: str, known: int, unfinished: bool) -> list[Alternative]:
        if known and len(word) <= _MIN_PART:
            return []
        rival = Weights.trust_in_typed * known
        edits = 1 if known else allowed_edits(word)
        near = self._vocabulary.spellings(word, edits, 1 + int(rival / 3))
        if not known and unfinished and len(word) > _MIN_PART:
            near += self._unfinished_slips(word, near)
        if not near and not known and len(word) == 5:
            near = self._vocabulary.spellings(word, 2, 1)
        best, found = max(near, default=None), []
        for spelling in sorted(near, reverse=True)[:_MAX_SPELLINGS]:
            chance = math.exp(Weights.sharpness * (spelling.odds - best.odds))  # type: ignore[union-attr]
            chance *= spelling.frequency / (spelling.frequency + rival)
            weight = _between(Weights.unlikely_spelling, Weights.spelling, chance)
            found.append(Alternative(mask, weight, EXACT + spelling.word, True, spelling.word))
            if spelling is best:
                inflections = self._inflections(spelling.word)
                found.append(Alternative(mask, weight * Weights.inflection, inflections, True, spelling.word))
        return found

    def _unfinished_slips(self, word: str, whole_words: list[Spelling]) -> list[Spelling]:
        if whole_words and whole_words[0].cost < 1.2 and whole_words[0].frequency >= RARE:
            return []
        taken = {spelling.word for spelling in whole_words}
        least = max(1, whole_words[0].frequency if whole_words else 1)
        started = self._vocabulary.spellings(word, 1 if len(word) < 8 else 2, least, unfinished=True)
        return [s._replace(odds=s.odds - 2.0) for s in started if s.word not in taken]

    def _splits(self, mask: int, word: str, known: int, unfinished: bool) -> list[Alternative]:
        """From "lunchbox" to "lunch box". The parts must be side by side in a product, so wrong cuts find nothing."""
        found = []
        for cut in self._vocabulary.cuts(word):
            is_code = has_digit(word)
            if is_code and cut.head[-1].isdigit() and cut.tail[0].isdigit() and len(word) < 7:
                continue
            if known and not is_code and min(len(cut.head), len(cut.tail)) < 2:
                continue
            correction = f"{cut.head} {cut.tail}"
            if cut.tail_frequency:
                terms = f"{EXACT}{cut.head} {self._inflections(cut.tail)}"
                found.append(Alternative(mask, Weights.respaced, terms, False, correction))
            elif cut.tail_completions and unfinished and not known and len(cut.head) >= 2:
                found.append(
                    Alternative(mask, Weights.any_completion, f"{EXACT}{cut.head} {PREFIX}{cut.tail}")
                )
            elif not known and len(cut.head) >= 2 and len(cut.tail) >= 4:
                for rest in self._vocabulary.cuts(cut.tail):
                    if rest.tail_frequency and (is_code or min(len(rest.head), len(rest.tail)) >= 2):
                        parts = (cut.head, rest.head, rest.tail)
                        terms = " ".join(EXACT + part for part in parts)
                        found.append(Alternative(mask, Weights.respaced, terms, False, " ".join(parts)))
            if (
                is_code
                and not word.isdigit()
                and len(cut.head) >= 5
                and cut.tail.isalpha()
                and has_digit(cut.head)
            ):
                found.append(Alternative(mask, Weights.shortened_code, EXACT + cut.head))
        return found

    def _of_code(self, mask: int, word: str, usage: Usage, unfinished: bool) -> list[Alternative]:
        found = [Alternative(mask, 1.0, EXACT + word)]
        if is_number(word):
            found += _of_number(mask, word, unfinished)
            return found + (self._splits(mask, word, usage.exact, unfinished) if len(word) >= 7 else [])
        if usage.started > usage.exact and (unfinished or len(word) >= _MIN_PART or not usage.exact):
            found.append(Alternative(mask, Weights.code_prefix, PREFIX + word))
        if len(word) >= MIN_INFIX:
            found.append(Alternative(mask, Weights.code_infix, INFIX + word))
        if word[-1] in "+#" and not usage.exact:
            found.append(Alternative(mask, Weights.shortened_code, EXACT + word.rstrip("+#")))
        if self._allow_slips and not usage.started and len(word) >= 5:
            for near in self._vocabulary.spellings(word, 1, 1)[:_MAX_SPELLINGS]:
                found.append(Alternative(mask, Weights.code_spelling, EXACT + near.word, True, near.word))
            for near in (
                self._vocabulary.spellings(word, 1, 1, unfinished=True)[:_MAX_SPELLINGS]
                if not found[2:]
                else ()
            ):
                found.append(Alternative(mask, Weights.code_spelling, EXACT + near.word, True, near.word))
        return found + self._splits(mask, word, usage.exact, unfinished)

    def _joins(self, words: list[str], usage: list[Usage], unfinished: int) -> list[Alternative]:
        """From "lunch box" to "lunchbox". Most are no word, and find nothing."""
        found = []
        for size in (2, 3):
            for first in range(len(words) - size + 1):
                last, joined = first + size - 1, "".join(words[first : first + size])
                if is_unspaced(joined) or (
                    len(joined) < 6 and words[first][-1].isdigit() and words[first + 1][0].isdigit()
                ):
                    continue
                mask = Span(first, size).mask
                found.append(Alternative(mask, Weights.respaced, self._inflections(joined), False, joined))
                if has_digit(joined) and len(joined) >= 6 and not joined.isdigit():
                    found.append(Alternative(mask, Weights.code_prefix, PREFIX + joined))
                elif (
                    last == unfinished
                    and size == 2
                    and len(words[last]) > 1
                    and len(words[first]) > 1
                    and not joined.isdigit()
                ):
                    found.append(Alternative(mask, Weights.any_completion, PREFIX + joined))
                if size == 2 and len(joined) <= 4 and joined.isalpha():
                    found.append(Alternative(mask, Weights.respaced, f"{EXACT}{words[first]}&{words[last]}"))
        return found


_MEASURE_FILLERS = frozenset(["x", "by", *SPELLINGS["in"]])


def _of_number(mask: int, number: str, unfinished: bool) -> list[Alternative]:
    """A number may be unfinished or part of a code, but is never taken for another."""
    found = []
    if "." in number and (trimmed := number.rstrip("0").rstrip(".")) != number:
        found.append(Alternative(mask, Weights.inflection, EXACT + trimmed))
    elif number.count(".") == 1:
        found.append(Alternative(mask, Weights.inflection, f"{EXACT}{number}0"))
    elif number.isdigit() and len(number) < 3:
        found.append(Alternative(mask, Weights.inflection, f"{EXACT}{number}.0"))
    if unfinished:
        found.append(Alternative(mask, Weights.any_completion * 0.8, PREFIX + number))
    if number.isdigit() and len(number) >= MIN_INFIX:
        found.append(Alternative(mask, Weights.code_infix, NUMBER + number))
        if len(number) > MIN_INFIX:
            found.append(Alternative(mask, Weights.code_infix * 0.8, INFIX + number))
        if len(number) >= 11 and number[0] == "0":  # A barcode is the same with its leading zeros or without.
            found.append(Alternative(mask, Weights.inflection, EXACT + number[1:]))
    return found


def _of_joined_code(span: Span, code: str, unfinished: bool) -> list[Alternative]:
    found = [Alternative(span.mask, 1.0 if span.size > 1 else Weights.inflection, EXACT + code)]
    if unfinished or not code.isdigit():
        found.append(Alternative(span.mask, Weights.code_prefix, PREFIX + code))
    return [*found, Alternative(span.mask, Weights.code_infix, INFIX + code)]


def _of_unit(words: list[str], n: int) -> list[Alternative]:
    if (word := words[n]) not in SPELLINGS:
        return []
    if n and words[n - 1][0].isdigit():
        return [
            Alternative(1 << n, Weights.unit, EXACT + other) for other in SPELLINGS[word] if other != word
        ]
    others = [other for other in SPELLINGS[word] if other != word and min(len(other), len(word)) > 2]
    return [Alternative(1 << n, Weights.unit_without_number, EXACT + other) for other in others]


def _in_pairs(words: list[str], n: int) -> list[Alternative]:
    """In a script without spaces a character means little alone, so it must come with a neighbour."""
    if n + 1 < len(words) and is_unspaced(words[n + 1]):
        return [Alternative(3 << n, 1.0, f"{EXACT}{words[n]} {EXACT}{words[n + 1]}")]
    return [] if n and is_unspaced(words[n - 1]) else [Alternative(1 << n, 1.0, EXACT + words[n])]


def _between(low: float, high: float, share: float) -> float:
    return low + (high - low) * share
