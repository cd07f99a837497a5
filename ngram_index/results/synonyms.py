from typing import NamedTuple


class SuggestedSynonym(NamedTuple):
    """`query` and `words` make a one-way synonym for the settings. `similarity` is that of the first word."""

    query: str
    words: list[str]
    similarity: float
