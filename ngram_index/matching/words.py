"""Alternatives for ordinary words: inflections, completions, near spellings, and parts of compounds."""

import math
from typing import NamedTuple

from ngram_index.analysis.languages import Language
from ngram_index.matching.alternatives import Alternative, Usage, Weights
from ngram_index.matching.spelling import SLIP_WEIGHT
from ngram_index.matching.terms import EXACT, INFIX, MIN_INFIX, PREFIX, STEM, TAIL
from ngram_index.matching.vocabulary import Spelling, Vocabulary, allowed_edits

RARE = 10
"""A word in fewer products may well be the end of a compound in others."""
MIN_WORD = 3
_FAR_COMMONER = 40
MAX_SPELLINGS = 5
HEAVY = 3000
"""A prefix with more postings is better checked in the products that have the other words than looked up."""
_COMPLETION_SHARE = 12
"""A completion is a likely one if it has one in this many of the prefix's occurrences."""


class Odds:
    """Natural logarithms, added to that of a word's frequency."""

    spelt_right = 0.3
    still_typing = -3.0
    plural = -1.5
    considered = 1.5  # How far below the typed word's odds a rival may be.
    rivals = 2.8
    sharpness = 0.25  # How fast a spelling's weight falls with its odds.
    finished = 3.0


class Readings(NamedTuple):
    alternatives: list[Alternative]
    is_doubtful: bool = False
    odds: float = -math.inf  # Of the best near spelling.


def inflections(word: str, language: Language) -> str:
    return STEM + (language.stem(word) if len(word) >= MIN_WORD and word.isalpha() else word)


class WordExpander:
    def __init__(self, vocabulary: Vocabulary, language: Language) -> None:
        self._vocabulary, self._language = vocabulary, language

    def expand(
        self, mask: int, word: str, stem_term: str, usage: Usage, unfinished: bool, may_slip: bool
    ) -> Readings:
        found = [Alternative(mask, 1.0, EXACT + word)] if usage.exact else []
        known, doubtful, odds = usage.inflected, False, -math.inf
        if usage.inflected > usage.exact:
            meant = self._misspelt_ending(word, stem_term, usage) if may_slip else ""
            found.append(Alternative(mask, Weights.inflection, stem_term, meant))
            doubtful = bool(meant)
        if unfinished and usage.started > usage.exact:
            found += self._completions(mask, word, usage)
            known = max(known, usage.started)
        if len(word) < MIN_WORD or word in self._language.stop_words:
            return Readings(found)
        if not word.isalpha():  # c++ and r&b, in a catalogue that writes neither.
            plain = EXACT + word.strip("+#").replace("&", " " + EXACT)
            return Readings(found or [Alternative(mask, Weights.shortened_code, plain)])
        if len(word) >= MIN_INFIX and (known < RARE or self._language.forms_compounds):
            found += self._compounds(mask, word, known, usage.started > usage.exact and not unfinished)
        if may_slip and (near := self._rivals(word, known) if known else self._spellings(word, unfinished)):
            odds = near[0].odds
            typed_odds = math.log(known) + Odds.spelt_right if known else -math.inf
            found += self._slips(
                mask, near, max(odds, typed_odds), Weights.rival_spelling if known else Weights.spelling
            )
            doubtful |= odds > typed_odds
        return Readings(found, doubtful, odds)

    def _misspelt_ending(self, word: str, stem_term: str, usage: Usage) -> str:
        """Stemming makes "concret" find "concrete", but unlike "concretes" it is still a slip."""
        least = 1 + _FAR_COMMONER * usage.exact
        for near in self._vocabulary.spellings(word, 1, least) if least <= usage.inflected else ():
            if inflections(near.word, self._language) == stem_term:
                shorter, longer = sorted((word, near.word), key=len)
                is_plural = longer == shorter + "s" and not shorter.endswith("s")
                return "" if is_plural or not self._language.plural_endings else near.word
        return ""

    def _completions(self, mask: int, word: str, usage: Usage) -> list[Alternative]:
        found = [Alternative(mask, Weights.any_completion, PREFIX + word, is_heavy=usage.started > HEAVY)]
        if len(word) < MIN_WORD and usage.started > HEAVY:  # Too little to guess from.
            return found
        likely = self._vocabulary.completions(word, 1 + usage.started // _COMPLETION_SHARE)
        for frequency, completion in likely:
            if completion != word:
                chance = math.sqrt(frequency / (likely[0][0] + Odds.finished * usage.exact))
                weight = _between(Weights.any_completion, Weights.likely_completion, chance)
                found.append(Alternative(mask, weight, EXACT + completion, completion))
        return found

    def _compounds(self, mask: int, word: str, known: int, starts_others: bool) -> list[Alternative]:
        if known and len(word) == MIN_INFIX and not self._language.forms_compounds:
            return []
        found = [Alternative(mask, Weights.compound, (TAIL if known else INFIX) + word)]
        return [*found, Alternative(mask, Weights.compound, PREFIX + word)] if starts_others else found

    def _rivals(self, word: str, known: int) -> list[Spelling]:
        """Shops misspell too, and a slip may hit a real word. So a far commoner neighbour is tried as well."""
        if len(word) <= MIN_WORD:
            return []
        floor = math.log(known) + Odds.spelt_right - Odds.rivals
        near = self._vocabulary.spellings(word, 1, math.ceil(math.exp(floor + SLIP_WEIGHT * 0.6)))
        return [spelling for spelling in near if spelling.odds >= floor]

    def _spellings(self, word: str, unfinished: bool) -> list[Spelling]:
        vocabulary, edits = self._vocabulary, allowed_edits(word)
        near = vocabulary.spellings(word, 1, 1)
        if edits > 1:  # A second edit costs so much that only far commoner words can still win.
            near = vocabulary.spellings(word, 2, _needed_to_beat(near, SLIP_WEIGHT * 1.1), besides=near)
        if len(word) > MIN_WORD + 1 and word.endswith(self._language.plural_endings):
            # The catalogue may have only the singular of what was meant.
            whole = {spelling.word for spelling in near}
            singulars = vocabulary.spellings(word[:-1], 1, _needed_to_beat(near, SLIP_WEIGHT * 0.45))
            near += [
                Spelling(s.odds + Odds.plural, s.word + word[-1])
                for s in singulars
                if s.word + word[-1] not in whole and not s.word.endswith(word[-1])
            ]
            near.sort(reverse=True)
        if unfinished and len(word) > MIN_WORD:
            least = _needed_to_beat(near, SLIP_WEIGHT * 0.6 - Odds.still_typing)
            started = vocabulary.spellings(word, 1 if near or len(word) < 8 else 2, least, unfinished=True)
            whole = {spelling.word for spelling in near}
            near += [s._replace(odds=s.odds + Odds.still_typing) for s in started if s.word not in whole]
        if not near and (len(word) == 5 or len(word) >= 8):
            near = vocabulary.spellings(word, edits + 1, 1)
        return sorted(near, reverse=True)

    def _slips(
        self, mask: int, near: list[Spelling], best_odds: float, top_weight: float
    ) -> list[Alternative]:
        found = []
        for odds, word in near[:MAX_SPELLINGS]:
            weight = _between(
                Weights.unlikely_spelling, top_weight, math.exp(Odds.sharpness * (odds - best_odds))
            )
            found.append(Alternative(mask, weight, inflections(word, self._language), word, True))
        return found


def _needed_to_beat(near: list[Spelling], handicap: float) -> int:
    """How common a word with this handicap must be to come near the best of `near`."""
    return math.ceil(math.exp(near[0].odds + handicap - Odds.considered)) if near else 1


def _between(low: float, high: float, share: float) -> float:
    return low + (high - low) * share
