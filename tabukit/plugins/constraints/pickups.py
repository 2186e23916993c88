"""Goods that a vehicle collects at its stops and takes back to the depot."""

from collections.abc import Iterator, Sequence
from typing import ClassVar, TypeAlias

from tabukit import TOLERANCE, Floats, native
from tabukit.routing import (
    Constraint,
    Network,
    Obstacle,
    Route,
    RoutingProblem,
    SegmentRule,
    by_stop,
)

Loads: TypeAlias = tuple[float, float, float]  # delivered, collected, and the peak


@native
class PickupsRule(SegmentRule):
    """The summary of a segment is what it delivers, what it collects, and the most of those goods
    that is on board at once (Vidal, Crainic, Gendreau and Prins, 2014)."""

    pickup: Floats

    def alone(self, node: int) -> Loads:
        demand = self.network.demand[node]
        pickup = self.pickup[node]
        return demand, pickup, max(demand, pickup)

    def join(self, first: Loads, second: Loads) -> Loads:
        delivered, collected, peak = first
        later_delivered, later_collected, later_peak = second
        peak = max(peak + later_delivered, collected + later_peak)
        return delivered + later_delivered, collected + later_collected, peak

    def excess(self, route: int, whole: Loads) -> float:
        delivered, _, peak = whole
        # Deliveries above the capacity already count as the violation `load`.
        return peak - max(self.network.capacity[route], delivered)


class Pickups(Constraint):
    """A vehicle leaves the depot with its route's demand. At each stop it unloads first, and then
    collects the `pickup`. The load must fit its capacity on every leg."""

    rule = PickupsRule
    vrplib_sections: ClassVar = {
        "BACKHAUL": ["pickup"],
        "PICKUP_AND_DELIVERY": ["", "earliest", "latest", "service", "pickup", "demands"],
    }
    vrplib_types: ClassVar = {"VRPSPD": {}, "VRPSPDTW": {}, "VRPMPD": {}, "MVRPB": {}}

    pickup = by_stop(
        0.0,
        "what is collected at the stop, in the unit of the demand",
        headings="pickups, pick up, pickup amount, pickup quantity, pickup load, pickup demand, "
        "collect, collection, returns, empties",
        holds="load",
    )

    def returned_loads(self, problem: RoutingProblem) -> dict[str, Floats]:
        return {"": self.pickup}

    def needs_rule(self, problem: RoutingProblem) -> bool:
        """False with shipments or reloads, where an implied constraint covers all goods."""
        return not problem.structure.has_pairs_or_trips

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        first, *loads = problem.on_board(route)
        peak = max(loads)
        capacity = route.vehicle(problem).capacity
        if peak > max(capacity, first) + TOLERANCE and self.needs_rule(problem):
            yield (
                f"is overloaded after the pickup at {route.stops[loads.index(peak)]}: it carries "
                f"{peak:.10g}, with a capacity of {capacity:.10g}"
            )

    def obstacle(self, problem: RoutingProblem, vehicle: int, place: int) -> str | None:
        pickup = self.pickup[place]
        capacity = problem.fleet[vehicle].capacity
        if pickup > capacity + TOLERANCE:
            reason = f"it has a pickup of {pickup:.10g}, and its vehicle carries {capacity:.10g}"
            return Obstacle(reason, pickup - capacity)
        return None

    def shortage(self, problem: RoutingProblem, places: Sequence[int]) -> str | None:
        if problem.structure.has_trips:
            return None
        capacities = [vehicle.capacity for vehicle in problem.fleet]
        return problem.shortage("capacity for pickups", self.pickup, capacities, places)

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        return f"collects {self.pickup[route.places(problem)].sum():.10g}"

    def scale(self, network: Network) -> float:
        return network.price_of_load(self.pickup + network.problem.demands) * 2
