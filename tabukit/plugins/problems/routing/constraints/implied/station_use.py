"""A route calls only at the stations that are open to its vehicle."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tabukit import BoolMatrix, Ints, inline, native
from tabukit.plugins.problems.routing.constraints.base import Constraint
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.rules.base import Rule
from tabukit.plugins.problems.routing.search.network import Network


@native
class StationUseRule(Rule):
    """The amount is the number of calls at stations that are closed to the vehicle, or that are
    on a route without a customer."""

    order_matters = False

    is_open: BoolMatrix  # by place and type of vehicle

    @inline
    def admits(self, route: int, visit: int) -> bool:
        return self.is_open[self.network.place[visit], self.network.vehicle_type[route]]

    def measure(self, route: int, stops: Ints) -> float:
        calls = 0
        closed = 0
        for visit in stops:
            if self.network.is_station(visit):
                calls += 1
                closed += not self.admits(route, visit)
        return calls if calls == len(stops) else closed

    def with_visit(self, route: int, visit: int, after: int, before: float) -> float:
        if before == 0 and not self.network.is_station(visit):
            return 0.0
        return self.measure(route, self.reader.sketched(route, visit, after))


class StationUse(Constraint):
    """A route serves a customer, and calls only at the stations that are open to its vehicle."""

    rule = StationUseRule

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        stations = problem.structure.stations
        calls = [stations[place] for place in route.places(problem) if place in stations]
        for station in dict.fromkeys(calls):
            if (route.vehicle_type or 0) not in station.vehicles:
                yield f"may not {station.kind} at {problem.ids[station.place]}"
        if len(calls) == len(route.stops):
            yield "serves no customer"

    def rule_fields(self, network: Network) -> dict[str, Any]:
        problem = network.problem
        is_open = np.ones((network.places, len(problem.fleet)), bool)
        for place, station in problem.structure.stations.items():
            is_open[place] = [
                vehicle_type in station.vehicles for vehicle_type in range(len(problem.fleet))
            ]
        return {"is_open": is_open}

    def scale(self, network: Network) -> float:
        return 10 * network.typical_trip()
