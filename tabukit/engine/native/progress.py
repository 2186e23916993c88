"""The bar that a terminal shows while code is compiled."""

import logging
import shutil
import sys
from typing import Self

from tabukit.engine.native.variants import Variant

_WIDTH = 24  # characters of the bar


class Progress:
    """One line on standard error, which is erased at the end. It shows only on a terminal."""

    def __init__(self, total: int) -> None:
        self.total = total
        wanted = logging.getLogger("tabukit").getEffectiveLevel() == logging.WARNING
        self.live = wanted and sys.stderr is not None and sys.stderr.isatty()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._write("")

    def show(self, done: int, current: Variant) -> None:
        bar = "#" * (_WIDTH * done // self.total)
        self._write(f"[{bar:<{_WIDTH}}] {done} of {self.total}  {current.label}")

    def _write(self, line: str) -> None:
        if self.live:
            line = line[: shutil.get_terminal_size().columns - 1]
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)
