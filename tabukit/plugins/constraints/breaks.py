"""A break within a window, such as lunch."""

import math
from collections.abc import Iterator
from typing import Self

import numpy as np

from tabukit.routing import Break, Constraint, EntryError, Route, RoutingProblem, by_vehicle


class Breaks(Constraint):
    """A driver takes a break that starts within one of its windows. For two breaks, give the
    constraint twice.

    A window is a pair of times, and `break_window` is one such pair or a list of them. Times are in
    the problem's unit.
    """

    repeatable = True

    break_length = by_vehicle(
        0.0,
        "how long the break takes",
        headings="break, break duration, break time, lunch, lunch break, lunch duration, "
        "lunch length, lunch break duration",
        holds="duration",
    )
    break_window = by_vehicle(
        (),
        "the spans of time within one of which the break starts",
        headings="break windows, break time window, lunch window, lunch break window",
        holds="time",
    )
    break_name = by_vehicle("", "what a plan calls the break")
    break_always = by_vehicle(
        False, "whether a route includes the break even if it could come before or after"
    )

    def breaks(self, problem: RoutingProblem, vehicle: int) -> Iterator[Break]:
        length = float(self.break_length[vehicle])
        windows = self.break_window[vehicle]
        always = bool(self.break_always[vehicle])
        if length and not (windows or always):
            raise EntryError(
                "a break has a length and no window; say between which times it starts",
                vehicle=problem.fleet[vehicle].name,
            )
        if length or always:
            name = self.break_name[vehicle] or "break"
            yield Break(length=length, windows=windows or [(0, math.inf)], name=name, always=always)

    def notes(self, problem: RoutingProblem) -> Iterator[str]:
        rows = zip(self.break_window, self.break_length, self.break_always)
        if any(windows and not (length or always) for windows, length, always in rows):
            yield "warning: a break has a window and no length, so it is not taken; give it one"

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        return ""

    @classmethod
    def example(cls, problem: RoutingProblem, random: np.random.Generator) -> Self:
        opens = random.integers(20, 60)
        return cls(break_length=10, break_window=(opens, opens + 25))
