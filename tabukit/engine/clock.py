"""The time that a search has used."""

import time

from tabukit.engine.native import compile_seconds


class Clock:
    """Counts only while it is entered, and never counts compilation.

    So a search that is set aside, or copied, keeps the time that it has left.
    """

    def __init__(self, spent: float = 0.0) -> None:
        self._spent, self._since, self._depth = spent, 0.0, 0

    def __enter__(self) -> None:
        if not self._depth:
            self._since = _now()
        self._depth += 1

    def __exit__(self, *exception: object) -> None:
        self._spent, self._since = self.seconds, _now()
        self._depth -= 1

    def __deepcopy__(self, memo: dict[int, object]) -> "Clock":
        return Clock(self.seconds)

    @property
    def seconds(self) -> float:
        return self._spent + (_now() - self._since if self._depth else 0.0)


def _now() -> float:
    return time.perf_counter() - compile_seconds()
