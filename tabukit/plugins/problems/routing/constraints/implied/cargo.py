"""The capacity for one kind of load, on routes that carry shipments or that reload."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np

from tabukit import TOLERANCE, Bools, FloatMatrix, Floats, Ints, inline, native
from tabukit.plugins.problems.routing.constraints.base import Constraint
from tabukit.plugins.problems.routing.model.check import loads
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.rules.tabled import TabledRule
from tabukit.plugins.problems.routing.search.network import Network

_TOTAL = 0  # what a head collects, or what a tail delivers from the depot
_PEAK = 1  # the most that the head or the tail would carry as a trip of its own


@native
class CargoRule(TabledRule):
    """The amount is each trip's peak load above the capacity, summed over the trips."""

    delivered: Floats  # by node, from the depot
    collected: Floats  # by node; negative where a shipment is delivered
    ends_trip: Bools  # by node
    capacity: Floats  # by route

    # By node of the sketch. The head is the node's trip up to and including the node, and the tail
    # is the rest of that trip. The columns are `_TOTAL` and `_PEAK`.
    heads: FloatMatrix
    tails: FloatMatrix

    def measure(self, route: int, stops: Ints) -> float:
        capacity = self.capacity[route]
        excess = 0.0
        peak = 0.0  # of the trip so far, had it ended here
        on_board = 0.0  # what the trip has collected and not yet delivered
        for visit in stops:
            if self.ends_trip[visit]:
                excess += max(0.0, peak - capacity)
                peak = on_board = 0.0
            else:
                on_board += self.collected[visit]
                peak = max(peak + self.delivered[visit], on_board)
        return excess + max(0.0, peak - capacity)

    def fill(self, route: int) -> None:
        reader, heads, tails = self.reader, self.heads, self.tails
        start = self.network.start(route)
        end = self.network.end(route)
        node = start
        delivered = collected = peak = 0.0
        while node != end:
            if node == start or self.ends_trip[node]:
                collected = peak = 0.0
            else:
                collected += self.collected[node]
                peak = max(peak + self.delivered[node], collected)
            heads[node, _TOTAL] = collected
            heads[node, _PEAK] = peak
            node = reader.next[node]
        while node != start:
            if node == end or self.ends_trip[node]:
                delivered = peak = 0.0
            else:
                peak = max(self.delivered[node] + delivered, self.collected[node] + peak)
                delivered += self.delivered[node]
            node = reader.previous[node]
            tails[node, _TOTAL] = delivered
            tails[node, _PEAK] = peak

    def with_visit(self, route: int, visit: int, after: int, before: float) -> float:
        self.require_tables(route)
        collected = self.heads[after, _TOTAL]
        head_peak = self.heads[after, _PEAK]
        delivered = self.tails[after, _TOTAL]
        tail_peak = self.tails[after, _PEAK]
        of_other_trips = before - self._excess(
            route, max(head_peak + delivered, collected + tail_peak)
        )
        if self.ends_trip[visit]:
            return max(
                0.0,
                of_other_trips + self._excess(route, head_peak) + self._excess(route, tail_peak),
            )
        leaving = head_peak + self.delivered[visit] + delivered
        peak = max(leaving, collected + self.collected[visit] + tail_peak)
        return max(0.0, of_other_trips + self._excess(route, peak))

    @inline
    def _excess(self, route: int, peak: float) -> float:
        return max(0.0, peak - self.capacity[route])


class Cargo(Constraint):
    """One kind of load fits its vehicle on every leg."""

    rule = CargoRule
    load: str  # the name of the load, which is empty for the demand

    @classmethod
    def of(cls, load: str) -> Self:
        return cls().replace(load=load, name=load or "cargo")

    def _capacities(self, problem: RoutingProblem) -> list[float]:
        return [loads.capacity(vehicle, self.load) for vehicle in problem.fleet]

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        carried = loads.on_board(problem, self.load, route.places(problem))
        peak = max(carried)
        capacity = loads.capacity(route.vehicle(problem), self.load)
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
        delivered = problem.structure.cargo(self.load).delivered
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
            "heads": np.zeros((len(network.place), 2)),
            "tails": np.zeros((len(network.place), 2)),
            "capacity": np.array(self._capacities(problem), float)[network.vehicle_type],
        }

    def scale(self, network: Network) -> float:
        delivered, collected = network.problem.structure.cargo(self.load)
        return network.price_of_load(delivered + np.abs(collected))

    def needs_rule(self, problem: RoutingProblem) -> bool:
        """False if even all the goods together would fit every vehicle."""
        delivered, collected = problem.structure.cargo(self.load)
        return math.fsum(delivered + np.maximum(collected, 0)) > min(self._capacities(problem))
