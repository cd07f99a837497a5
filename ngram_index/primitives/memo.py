from collections.abc import Callable
from typing import TypeVar

Key = TypeVar("Key")
Answer = TypeVar("Answer")


class Memo(dict[Key, Answer]):
    """A function at the price of a dict lookup. It stops remembering at `size`, as keys come from users."""

    def __init__(self, function: Callable[[Key], Answer], size: int = 20_000) -> None:
        self._function, self._size = function, size

    def __missing__(self, key: Key) -> Answer:
        answer = self._function(key)
        if len(self) < self._size:
            self[key] = answer
        return answer
