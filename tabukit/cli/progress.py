"""The live display of a search, on standard error."""

import math
import shutil
import sys

from tabukit import Observer, Result, Search, native


@native
class Progress(Observer):
    """One line that is rewritten on a terminal, and an occasional line elsewhere."""

    due: float

    def update(self, search: Search) -> None:
        seconds, state, live = search.clock.seconds, search.state, sys.stderr.isatty()
        if seconds < self.due or search.stage is None:
            return
        self.due = seconds + (0.1 if live else max(2.0, seconds / 4))
        best = (
            f"best {state.best_cost:,.2f}" if state.best_cost < math.inf else "nothing feasible yet"
        )
        line = (
            f"{state.progress:4.0%} {seconds:6.1f} s  {search.stage.name}  "
            f"iteration {state.iteration:,}  {best}  current {state.cost:,.2f}"
        )
        if live:
            line = f"\r\x1b[K{line[: shutil.get_terminal_size().columns - 1]}"
        print(line, end="" if live else "\n", file=sys.stderr, flush=True)

    def finish(self, result: Result) -> None:
        if sys.stderr.isatty():
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
