"""A kind of load on routes that carry shipments, or that reload."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np

from tabukit import TOLERANCE, Bools, Floats, Ints, native
from tabukit.plugins.problems.routing.constraints.base import Constraint
from tabukit.plugins.problems.routing.model import loads
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.rules.base import Rule
from tabukit.plugins.problems.routing.search.network import Network


@native
class CargoRule(Rule):
    """The amount is what each trip carries too much at its fullest, summed over the trips."""

    delivered: Floats  # by node, from the depot
    collected: Floats  # by node; negative where a shipment goes off
    ends_trip: Bools  # by node
    capacity: Floats  # by route

    def measure(self, route: int, stops: Ints) -> float:
        capacity = self.capacity[route]
        excess = 0.0
        peak = 0.0  # of the trip so far, had it ended here
        on_board = 0.0  # of what it has collected
        for visit in stops:
            if self.ends_trip[visit]:
                excess += max(0.0, peak - capacity)
                peak = on_board = 0.0
            else:
                on_board += self.collected[visit]
                peak = max(peak + self.delivered[visit], on_board)
        return excess + max(0.0, peak - capacity)


class Cargo(Constraint):
    """One kind of load fits its vehicle on every leg."""

    rule = CargoRule
    load: str  # its name, which is empty for the demand

    @classmethod
    def of(cls, load: str) -> Self:
        return cls().replace(load=load, name=load or "cargo")

    def _capacities(self, problem: RoutingProblem) -> list[float]:
        return [loads.capacity(vehicle, self.load) for vehicle in problem.fleet]

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        carried = loads.on_board(problem, self.load, route.places(problem))
        peak, capacity = max(carried), loads.capacity(route.vehicle(problem), self.load)
        if peak > capacity + TOLERANCE:
            where = (route.depot, *route.stops)[carried.index(peak)]
            yield (
                f"is overloaded{self.load and ' in ' + self.load} when it leaves {where}: "
                f"it carries {peak:.10g}, with a capacity of {capacity:.10g}"
            )

    def obstacle(self, problem: RoutingProblem, vehicle: int, place: int) -> str | None:
        amount = max(amounts[place] for amounts in problem.structure.cargo(self.load))
        return loads.obstacle(self.load, amount, loads.capacity(problem.fleet[vehicle], self.load))

    def shortage(self, problem: RoutingProblem, places: Sequence[int]) -> str | None:
        if problem.structure.has_trips:
            return None
        delivered = problem.structure.cargo(self.load)[0]
        return problem.shortage(
            self.load or "capacity", delivered, self._capacities(problem), places
        )

    def rule_fields(self, network: Network) -> dict[str, Any]:
        problem = network.problem
        delivered, collected = problem.structure.cargo(self.load)
        return {
            "delivered": network.by_node(delivered),
            "collected": network.by_node(collected),
            "ends_trip": network.ends_trip,
            "capacity": np.array(self._capacities(problem), float)[network.vehicle_type],
        }

    def scale(self, network: Network) -> float:
        delivered, collected = network.problem.structure.cargo(self.load)
        return network.price_of_load(delivered + np.abs(collected))

    def needs_rule(self, problem: RoutingProblem) -> bool:
        """False if even all the goods together would fit every vehicle."""
        delivered, collected = problem.structure.cargo(self.load)
        return math.fsum(delivered + np.maximum(collected, 0)) > min(self._capacities(problem))
