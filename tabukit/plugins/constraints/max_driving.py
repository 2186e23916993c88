"""How long a driver may be at the wheel."""

import math
from collections.abc import Iterator
from typing import Self

import numpy as np

from tabukit import TOLERANCE, Floats, inline, native
from tabukit.routing import (
    Constraint,
    Network,
    Obstacle,
    Route,
    RoutingProblem,
    SegmentRule,
    by_vehicle,
)


@native
class DrivingRule(SegmentRule):
    """The summary of a segment is its travel time."""

    max_driving: Floats

    def alone(self, node: int) -> float:
        return 0.0

    @inline
    def drive(self, summary: float, route: int, origin: int, target: int) -> float:
        return summary + self.network.duration_on(route, origin, target)

    def join(self, first: float, second: float) -> float:
        return first + second

    def excess(self, route: int, whole: float) -> float:
        return whole - self.max_driving[route]


class MaxDriving(Constraint):
    """A route's travel time has a limit. Service, waiting and delay in traffic do not count."""

    rule = DrivingRule

    max_driving = by_vehicle(
        math.inf,
        "the longest time on the road, without service and waiting",
        headings="max driving time, maximum driving time, driving time, driving limit, "
        "max drive time, max travel time, maximum travel time",
        holds="duration",
        option=True,
    )

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        driving = _driving(problem, route)
        most = self.max_driving[route.vehicle_type or 0]
        if most + TOLERANCE < driving < math.inf:
            span = problem.show_span
            yield (
                f"drives for {span(driving)}, over the limit of {span(most)}, so "
                f"{span(driving - most)} too long"
            )

    def obstacle(self, problem: RoutingProblem, vehicle: int, place: int) -> str | None:
        most = self.max_driving[vehicle]
        span = problem.show_span
        trip = problem.shortest_trip(vehicle, place, timed=True, within=most)
        if trip > most + TOLERANCE:
            reason = f"the trip takes {span(trip)} of driving, over the limit of {span(most)}"
            return Obstacle(reason, trip - most)
        return None

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        most = self.max_driving[route.vehicle_type or 0]
        span = problem.show_span
        if most == math.inf:
            return ""
        return f"driving {span(round(_driving(problem, route), 2))} of {span(most)}"

    def scale(self, network: Network) -> float:
        return network.pace * network.rate

    @classmethod
    def example(cls, problem: RoutingProblem, random: np.random.Generator) -> Self:
        trips = [problem.shortest_trip(0, place, timed=True) for place in problem.customers]
        return cls(max_driving=max(trips) * random.uniform(1.1, 1.5, len(problem.fleet)))


def _driving(problem: RoutingProblem, route: Route) -> float:
    return problem.travel(route.vehicle(problem)).driving_time(route.path(problem))
