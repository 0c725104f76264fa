"""The cache of what has been worked out about one `Ship`."""

from collections.abc import Hashable
from typing import Any


def _weight(answer: Any) -> int:
    """Return a rough size: 1, and 1 more for each element of the answer or of its fields."""
    parts = answer if isinstance(answer, tuple) else (answer,)
    return 1 + sum([len(part) for part in parts if isinstance(part, (list, dict))])


class AnswerCache(dict[Hashable, Any]):
    """The answers that were used lately, in two generations.

    When this generation is full it becomes the older one, and an older answer moves back when it is used. So a full
    cache still takes new answers, and forgets only those that went unused for a whole generation. Threads need no
    lock, because the worst that a race does is to have an answer worked out again.
    """

    def __init__(self) -> None:
        self._older: dict[Hashable, Any] = {}
        self._weight = 0

    def __missing__(self, key: Hashable) -> Any:
        answer = self[key] = self._older.pop(key)
        self._weight += _weight(answer)
        return answer

    def keep(self, key: Hashable, answer: Any, capacity: int) -> None:
        """Store an answer. Start a new generation first, if this one weighs more than `capacity`."""
        if self._weight > capacity:
            self._older, self._weight = self.copy(), 0
            self.clear()
        self[key] = answer
        self._weight += _weight(answer)
