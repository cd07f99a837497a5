"""How a request that runs on a worker's event loop gets off it."""

from contextvars import ContextVar

from ngram_index import waiting

on_loop = ContextVar("on_loop", default=False)


class LeaveLoop(BaseException):
    """Not an Exception, so that it passes the application's error handlers."""


def leave_loop() -> None:
    """Call this before a search waits or does long work. The request starts over, in a thread."""
    if on_loop.get():
        raise LeaveLoop


waiting.listeners.add(leave_loop)
