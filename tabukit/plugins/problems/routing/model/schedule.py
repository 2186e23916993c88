"""The times at which a vehicle reaches the places of its route."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING

import attrs

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


@attrs.frozen
class Schedule:
    """`arrivals` and `starts` have an entry for each stop, and a last one for the return."""

    departure: float
    arrivals: list[float]
    starts: list[float]
    slack: float  # how much later it could leave without making a stop late, or later

    @property
    def duration(self) -> float:
        return self.starts[-1] - self.departure

    @property
    def waiting(self) -> float:
        return math.fsum(start - arrival for arrival, start in zip(self.arrivals, self.starts))


def shortest(problem: "RoutingProblem", path: list[int], opens: float, closes: float) -> Schedule:
    """The schedule that leaves as late as saves waiting. The path includes both depots."""
    first = _drive(problem, path, opens, closes)
    delay = min(first.slack, first.waiting)
    return _drive(problem, path, opens + delay, closes) if delay > 0 else first


def _drive(problem: "RoutingProblem", path: list[int], departure: float, closes: float) -> Schedule:
    now, waited, slack = departure, 0.0, math.inf
    arrivals: list[float] = []
    starts: list[float] = []
    for before, place in pairwise(path):
        now += float(problem.service[before]) + problem.duration(before, place)
        arrivals.append(now)
        returned = len(arrivals) == len(path) - 1
        if not returned and now < problem.earliest[place]:
            waited += float(problem.earliest[place]) - now
            now = float(problem.earliest[place])
        starts.append(now)
        latest = closes if returned else float(problem.latest[place])
        slack = min(slack, waited + max(0.0, latest - now))
    return Schedule(departure, arrivals, starts, slack)
