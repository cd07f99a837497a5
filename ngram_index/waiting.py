"""How a search tells its host that it is about to take milliseconds or more, for a model or a deep page."""

from collections.abc import Callable

listeners: set[Callable[[], None]] = set()
"""A server with an event loop adds one that raises, and starts the search over in a thread."""


def announce() -> None:
    for listener in listeners:
        listener()
