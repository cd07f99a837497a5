"""How a request that runs on a worker's event loop gets off it."""

from flask import has_request_context, request

ON_LOOP = "gramcart.on_loop"


class LeaveLoop(BaseException):
    """Not an Exception, so that it passes the application's error handlers."""


def leave_loop() -> None:
    """Call this before a search waits or does long work. The request starts over, in a thread."""
    if has_request_context() and request.environ.get(ON_LOOP):
        raise LeaveLoop
