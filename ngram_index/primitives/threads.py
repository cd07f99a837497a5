from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any


class _Immediately(Executor):
    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


def threads(count: int, worthwhile: bool) -> Executor:
    """For a little work, starting a thread takes longer than doing it at once."""
    return ThreadPoolExecutor(count) if worthwhile else _Immediately()
