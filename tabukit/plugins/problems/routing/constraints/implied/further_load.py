"""Kinds of load besides the demand: the `loads` of a `RoutingProblem`."""

import math
from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from tabukit import Floats, native
from tabukit.plugins.problems.routing.constraints.base import Constraint
from tabukit.plugins.problems.routing.constraints.columns import by_stop, by_vehicle
from tabukit.plugins.problems.routing.model.check import loads
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.rules.segment import SegmentRule
from tabukit.plugins.problems.routing.search.network import Network


@native
class LoadRule(SegmentRule):
    """The summary of a segment is its load."""

    order_matters = False

    amounts: Floats
    capacities: Floats

    def alone(self, node: int) -> float:
        return self.amounts[node]

    def join(self, first: float, second: float) -> float:
        return first + second

    def excess(self, route: int, whole: float) -> float:
        return whole - self.capacities[route]


class FurtherLoad(Constraint):
    """A route carries no more of a load than its vehicle holds.

    The constraint has the load's name.
    """

    rule = LoadRule

    amounts = by_stop(0.0)
    capacities = by_vehicle(math.inf)

    @classmethod
    def of(cls, problem: RoutingProblem, name: str) -> Self:
        capacities = [vehicle.capacities.get(name, math.inf) for vehicle in problem.fleet]
        return cls(amounts=problem.loads[name], capacities=np.array(capacities, float)).replace(
            name=name
        )

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        capacity = self.capacities[route.vehicle_type or 0]
        yield from loads.faults(self.name, self.amounts[route.places(problem)], capacity, route)

    def obstacle(self, problem: RoutingProblem, vehicle: int, place: int) -> str | None:
        return loads.obstacle(self.name, self.amounts[place], self.capacities[vehicle])

    def shortage(self, problem: RoutingProblem, places: Sequence[int]) -> str | None:
        return problem.shortage(self.name, self.amounts, self.capacities, places)

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        """No line, since reports show every kind of load beside the demand."""
        return ""

    def scale(self, network: Network) -> float:
        return network.price_of_load(self.amounts)
