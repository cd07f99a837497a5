"""What a caller can ask of a search."""

from collections.abc import Collection, Sequence
from typing import Literal, TypeAlias, get_args

import msgspec

from ngram_index import limits
from ngram_index.errors import InvalidFilterError, InvalidQueryError, nearest_name_hint
from ngram_index.filters import Filter

Ranking: TypeAlias = Literal["best", "bm25", "tfidf"]
Match: TypeAlias = Literal["auto", "all", "any"]

_RANKINGS, _MATCHES = get_args(Ranking), get_args(Match)


class Query(msgspec.Struct, frozen=True):
    """One search. `Index.search` takes the same fields as keywords.

    `filter` narrows the products that the text matched, so a facet's count is what choosing it gives.
    `scope` narrows the catalogue before the text is matched. Spellings and rarity are still the whole index's.
    With `count=False` the search may stop early, and `total` is None.
    """

    text: str = ""
    limit: int = 10
    offset: int = 0
    filter: str | Filter | None = None
    scope: str | Filter | None = None
    facets: Sequence[str] = ()
    facet_limit: int = 100
    sort: str | None = None
    ranking: Ranking = "best"
    match: Match = "auto"
    explain: bool = False
    count: bool = True

    def __post_init__(self) -> None:
        check_text(self.text)
        check_range("limit", self.limit, limits.MAX_PAGE_SIZE)
        check_range("offset", self.offset, limits.MAX_OFFSET)
        check_range("facet_limit", self.facet_limit, limits.MAX_FACET_VALUES)
        _check_choice("ranking", self.ranking, _RANKINGS)
        _check_choice("match", self.match, _MATCHES)
        if self.facets != ():
            check_facets(self.facets)
        for given in (self.filter, self.scope):
            if given is not None and not isinstance(given, str | Filter):
                raise InvalidFilterError(f"A filter must be text, not {type(given).__name__}.")


def check_facets(facets: object) -> None:
    if isinstance(facets, str):
        raise InvalidQueryError(f"facets must be a list of field names, such as [{facets!r}].")
    if not (isinstance(facets, Collection) and all(isinstance(field, str) for field in facets)):
        raise InvalidQueryError(f"facets must be a list of field names, not {facets!r:.80}.")
    if len(facets) > limits.MAX_FACETS:
        raise InvalidQueryError(f"A search may ask for at most {limits.MAX_FACETS} facets.")


def check_text(text: object) -> None:
    if not isinstance(text, str):
        raise InvalidQueryError(f"The query must be text, not {type(text).__name__}.")
    if len(text) > limits.MAX_QUERY_LENGTH:
        raise InvalidQueryError(
            f"The query has {len(text):,} characters; the limit is {limits.MAX_QUERY_LENGTH:,}."
        )


def check_range(name: str, value: object, highest: int) -> None:
    if type(value) is not int or not 0 <= value <= highest:
        raise InvalidQueryError(f"{name} must be a whole number from 0 to {highest:,}, not {value!r}.")


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InvalidQueryError(f"{name} cannot be {value!r}. {nearest_name_hint(str(value), choices)}")
