"""The live display of a search, on standard error."""

import math

from tabukit import Observer, Search, native
from tabukit.cli import terminal


@native
class Progress(Observer):
    """One line that is rewritten on a terminal, and an occasional line elsewhere."""

    due: float  # the reading of the search's clock at which the next line is shown

    def update(self, search: Search) -> None:
        seconds = search.clock.seconds
        state = search.state
        if seconds < self.due or search.stage is None:
            return
        self.due = seconds + (0.1 if terminal.errors().isatty() else max(2.0, seconds / 4))
        sign = -1 if search.problem.maximizes else 1
        best = (
            f"best {sign * state.best_cost:z,.2f}"
            if state.best_cost < math.inf
            else "nothing feasible yet"
        )
        line = (
            f"{state.progress:4.0%} {seconds:6.1f} s  {search.stage.name}  "
            f"iteration {state.iteration:,}  {best}  current {sign * state.cost:z,.2f}"
        )
        terminal.errors().show_status(line)
