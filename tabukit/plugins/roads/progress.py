"""Lines on standard error during long work. `--quiet` turns this logger off."""

import logging
import time

from tabukit.tools import printable

_INTERVAL = 3.0  # seconds


def announce(text: str) -> None:
    logging.getLogger("tabukit.progress").warning("%s", printable(text))


class Progress:
    """Shows nothing in the first seconds, and then lines at growing intervals."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._due = _INTERVAL

    def show(self, text: str) -> None:
        seconds = time.monotonic() - self._started
        if seconds >= self._due:
            self._due = seconds + min(max(_INTERVAL, seconds / 4), 60)
            announce(f"{seconds:5.0f} s  {text}")
