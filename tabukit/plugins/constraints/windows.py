"""Several windows for one stop."""

from typing import Any

from tabukit.routing import Constraint, RoutingProblem, by_stop


class Windows(Constraint):
    """Service starts within one of a stop's windows, and within its earliest and latest time.

    A stop's `windows` are a list of pairs of times, as in `{"shop": [(480, 720), (840, 1080)]}`. A
    stop that has none keeps its one window.
    """

    windows = by_stop(
        (),
        "the spans of time within one of which service starts",
        headings="time windows, delivery windows, opening times",
        holds="time",
    )

    def time_windows(self, problem: RoutingProblem) -> dict[int, Any]:
        return {place: self.windows[place] for place in problem.customers if self.windows[place]}
