"""Goods that are not at the depot from the start of the day."""

from typing import ClassVar, Self

import numpy as np

from tabukit import Floats
from tabukit.routing import Constraint, Route, RoutingProblem, by_stop


class ReleaseTimes(Constraint):
    """A trip starts, with its loading, once the goods of all its stops are released."""

    vrplib_sections: ClassVar = {"RELEASE_TIME": ["release"]}

    release = by_stop(
        0.0,
        "when the stop's goods are ready at the depot",
        headings="release time, released at, goods ready, ready at depot",
        holds="time",
    )

    def release_times(self, problem: RoutingProblem) -> Floats:
        return self.release

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        last = self.release[route.places(problem)].max()
        return f"last goods released at {problem.show_time(last)}" if last else ""

    @classmethod
    def example(cls, problem: RoutingProblem, random: np.random.Generator) -> Self:
        return cls(release=random.choice([0, 0, 20, 40], len(problem.ids)))
