"""Algolia's search protocol, translated to the calls that the native routes make. See docs/algolia.md."""

from app.algolia import indexes, reading, search, synonyms, writing  # noqa: F401 (They declare the routes.)
from app.algolia.routing import blueprint

__all__ = ["blueprint"]
