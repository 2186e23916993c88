"""A vehicle's range."""

import math
from collections.abc import Iterator
from typing import ClassVar, Self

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
class DistanceRule(SegmentRule):
    """The summary of a segment is its length."""

    max_distance: Floats

    def alone(self, node: int) -> float:
        return 0.0

    @inline
    def drive(self, summary: float, route: int, origin: int, target: int) -> float:
        return summary + self.network.length_on(route, origin, target)

    def join(self, first: float, second: float) -> float:
        return first + second

    def excess(self, route: int, whole: float) -> float:
        return whole - self.max_distance[route]


class MaxDistance(Constraint):
    """A route is no longer than its vehicle's range."""

    rule = DistanceRule
    vrplib_sections: ClassVar = {"VEHICLES_MAX_DISTANCE": ["max_distance"]}

    max_distance = by_vehicle(
        math.inf,
        "the longest route, in the unit of the distances",
        headings="maximum distance, longest distance, distance limit, range, max range, max km",
        holds="distance",
        option=True,
    )

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        length = _length(problem, route)
        most = self.max_distance[route.vehicle_type or 0]
        if most + TOLERANCE < length < math.inf:
            yield (
                f"is {length:.10g} long, over the limit of {most:.10g}, so "
                f"{length - most:.10g} too far"
            )

    def obstacle(self, problem: RoutingProblem, vehicle: int, place: int) -> str | None:
        most = self.max_distance[vehicle]
        if (trip := problem.shortest_trip(vehicle, place, within=most)) > most + TOLERANCE:
            reason = f"the trip is {trip:.10g} long, over the limit of {most:.10g}"
            return Obstacle(reason, trip - most)
        return None

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        most = self.max_distance[route.vehicle_type or 0]
        return f"distance {_length(problem, route):.6g} of {most:.10g}" if most < math.inf else ""

    def scale(self, network: Network) -> float:
        """What a unit of length costs, even where the priced distances are not lengths."""
        lengths, priced = network.length_layers, network.distances
        if not (lengths.any() and priced.any()):
            return network.rate
        return float(network.rate * np.median(priced[priced > 0]) / np.median(lengths[lengths > 0]))

    @classmethod
    def example(cls, problem: RoutingProblem, random: np.random.Generator) -> Self:
        trips = [problem.shortest_trip(0, place) for place in problem.customers]
        return cls(max_distance=max(trips) * random.uniform(1.1, 1.5, len(problem.fleet)))


def _length(problem: RoutingProblem, route: Route) -> float:
    return problem.travel(route.vehicle(problem)).length(route.path(problem))
