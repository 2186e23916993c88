"""A break after so much driving."""

import math
from collections.abc import Iterator
from typing import Self

import numpy as np

from tabukit.routing import Constraint, EntryError, Rest, Route, RoutingProblem, by_vehicle

_MOST_RESTS = 1000  # on the longest arc from a depot; more suggests a wrong unit


class Rests(Constraint):
    """A driver rests before driving longer than a limit. Delay in traffic counts as driving."""

    rest_after = by_vehicle(
        math.inf,
        "the most driving without a rest",
        headings="break after, max continuous driving, max driving without break, "
        "max driving without rest",
        holds="duration",
        option=True,
    )
    rest_length = by_vehicle(
        0.0,
        "how long a rest takes",
        headings="rest, rest duration, rest time",
        holds="duration",
        option=True,
    )

    def breaks(self, problem: RoutingProblem, vehicle: int) -> Iterator[Rest]:
        after = float(self.rest_after[vehicle])
        length = float(self.rest_length[vehicle])
        if after < math.inf and length:
            own = problem.fleet[vehicle]
            times = problem.travel(own).duration_table(problem.ends(own), range(len(problem.ids)))
            if after * _MOST_RESTS <= times[times < math.inf].max():
                message = f"a rest after every {problem.show_span(after)} of driving is too often"
                raise EntryError(f"{message}; is the unit right?", vehicle=own.name)
            yield Rest(after=after, length=length)

    def notes(self, problem: RoutingProblem) -> Iterator[str]:
        if (np.isfinite(self.rest_after) != (self.rest_length > 0)).any():
            yield "a vehicle rests only if it has both a rest after and a rest length"

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        return ""

    @classmethod
    def example(cls, problem: RoutingProblem, random: np.random.Generator) -> Self:
        return cls(rest_after=random.integers(30, 60), rest_length=8)
