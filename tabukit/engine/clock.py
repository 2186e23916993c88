"""The time that a search has used, and how it is shared out."""

import math
import threading
import time
from typing import NamedTuple, Self

from tabukit.engine.native import compile_seconds

_REPORTING = 2e-5  # seconds for each unit of size, kept back for recomputing the result
_POLISH_SHARE = 0.02  # of a time limit, kept back if the recipe has a polish


class Clock:
    """Counts only while it is entered, by any thread, and never counts compilation.

    So a search that is set aside, or copied, keeps the time that it has left.
    """

    def __init__(self, spent: float = 0.0) -> None:
        self._spent = spent
        self._since = 0.0
        self._depth = 0
        self._lock = threading.RLock()

    def __enter__(self) -> None:
        with self._lock:
            if not self._depth:
                self._since = _now()
            self._depth += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._spent, self._since = self.seconds, _now()
            self._depth -= 1

    def __reduce__(self) -> tuple[type, tuple[float]]:
        return Clock, (self.seconds,)

    @property
    def seconds(self) -> float:
        with self._lock:
            return self._spent + (_now() - self._since if self._depth else 0.0)

    def set(self, seconds: float) -> None:
        with self._lock:
            self._spent, self._since = seconds, _now()


class Schedule(NamedTuple):
    """The readings of the clock at which the phases begin and end, and the polish ends."""

    begins: float
    ends: float
    closes: float

    @classmethod
    def within(cls, limit: float | None, size: int, polished: bool) -> Self:
        if limit is None:
            return cls(0.0, math.inf, math.inf)
        closes = limit - min(limit / 10, _REPORTING * size)
        return cls(0.0, closes * (1 - _POLISH_SHARE * polished), closes)


def _now() -> float:
    return time.perf_counter() - compile_seconds()
