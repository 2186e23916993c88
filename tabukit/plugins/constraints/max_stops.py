"""How many stops a route may make."""

import math
from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from tabukit import Floats, InputError, native
from tabukit.routing import Constraint, Route, RoutingProblem, SegmentRule, by_vehicle


@native
class StopsRule(SegmentRule):
    """The summary of a segment is its number of customers."""

    order_matters = False

    max_stops: Floats

    def alone(self, node: int) -> float:
        return 1.0 if self.network.is_customer(node) else 0.0

    def join(self, first: float, second: float) -> float:
        return first + second

    def excess(self, route: int, whole: float) -> float:
        return whole - self.max_stops[route]


class MaxStops(Constraint):
    """A route serves at most `max_stops` customers."""

    rule = StopsRule

    max_stops = by_vehicle(
        math.inf,
        "the most stops on one route",
        headings="maximum stops, most stops, stop limit, max tasks, max jobs, max orders, "
        "max visits, max customers, max drops",
        option=True,
    )

    def validate(self, problem: RoutingProblem) -> None:
        for vehicle, most in zip(problem.fleet, self.max_stops.tolist()):
            if most < math.inf and most % 1:
                whose = vehicle.name or "a vehicle"
                raise InputError(f"the max stops of {whose} must be a whole number, not {most:g}")

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        count = len(route.customers(problem))
        most = self.max_stops[route.vehicle_type or 0]
        if count > most:
            yield f"makes {count} stops, over the limit of {most:g}"

    def obstacle(self, problem: RoutingProblem, vehicle: int, place: int) -> str | None:
        return None if self.max_stops[vehicle] else "its vehicle may make no stops"

    def shortage(self, problem: RoutingProblem, places: Sequence[int]) -> str | None:
        return problem.shortage(
            "number of stops", np.ones(len(problem.ids)), self.max_stops, places
        )

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        most = self.max_stops[route.vehicle_type or 0]
        return f"{len(route.customers(problem))} of {most:g} stops" if most < math.inf else ""

    @classmethod
    def example(cls, problem: RoutingProblem, random: np.random.Generator) -> Self:
        return cls(max_stops=random.integers(3, 5, len(problem.fleet)))
