"""The time that a search has used, and how its time limit is divided."""

import math
import threading
import time
from typing import NamedTuple, Self

from tabukit.engine.native import compile_seconds

_REPORTING_SECONDS = 2e-5  # for each unit of size, kept back for recomputing the result
_POLISH_SHARE = 0.02  # of a time limit, kept back if the recipe has a polish


class Clock:
    """A stopwatch that runs while any thread is in its `with` block, except during compilation.

    A search that is paused or copied therefore keeps the time that it has left.
    """

    def __init__(self, spent: float = 0.0) -> None:
        self._spent = spent
        self._since = 0.0
        self._depth = 0  # how many `with` blocks are open
        self._lock = threading.RLock()

    def __enter__(self) -> None:
        with self._lock:
            if not self._depth:
                self._since = _now()
            self._depth += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._spent = self.seconds
            self._since = _now()
            self._depth -= 1

    def __reduce__(self) -> tuple[type, tuple[float]]:
        return Clock, (self.seconds,)

    @property
    def seconds(self) -> float:
        with self._lock:
            return self._spent + (_now() - self._since if self._depth else 0.0)

    def set(self, seconds: float) -> None:
        with self._lock:
            self._spent = seconds
            self._since = _now()


class Schedule(NamedTuple):
    """When the stages of a run begin and end, in seconds on its clock."""

    begins: float  # the construction has ended, and the phases begin
    ends: float  # the phases must end
    closes: float  # the polish must end

    @classmethod
    def within(cls, limit: float | None, size: int, polished: bool) -> Self:
        """The schedule for a time limit. `polished` says whether the recipe has a polish."""
        if limit is None:
            return cls(0.0, math.inf, math.inf)
        closes = limit - min(limit / 10, _REPORTING_SECONDS * size)
        return cls(0.0, closes * (1 - _POLISH_SHARE * polished), closes)


def _now() -> float:
    return time.perf_counter() - compile_seconds()
