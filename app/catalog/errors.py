"""What can be wrong with a catalogue file."""

from ngram_index.errors import InvalidInputError


class CatalogError(InvalidInputError):
    """The file cannot be imported as it is. The message names the cause, and any option that helps."""

    code = "invalid_catalog"


class CatalogTooLargeError(CatalogError):
    code = "catalog_too_large"


class BadValueError(ValueError):
    """A fault in one row. Readers record it with the row's line and read on."""


def quoted(value: object) -> str:
    """A user's value for a message: short, and with control characters escaped."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
