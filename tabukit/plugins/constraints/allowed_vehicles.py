"""Only some vehicles may serve a stop, as where a street is too narrow for the others."""

from collections.abc import Iterator
from typing import Any, ClassVar, Self

import numpy as np

from tabukit import BoolMatrix, InputError, inline, native
from tabukit.routing import (
    AssignmentRule,
    Constraint,
    Network,
    Route,
    RoutingProblem,
    by_stop,
    by_vehicle,
)
from tabukit.tools import suggest


@native
class AllowedRule(AssignmentRule):
    allowed: BoolMatrix  # by place and type of vehicle

    @inline
    def admits(self, route: int, visit: int) -> bool:
        return self.allowed[self.network.place[visit], self.network.vehicle_type[route]]


class AllowedVehicles(Constraint):
    """A stop may list the vehicles that it allows, and a vehicle the stops that it may serve. A
    blank allows all.

    Stops list vehicles by their names, and vehicles list stops by their ids. Both lists must agree
    for a visit to be made.
    """

    rule = AllowedRule
    vrplib_sections: ClassVar = {"VEHICLES_ALLOWED_CLIENTS": ["allowed_stops"]}
    vrplib_types: ClassVar = {"SDVRP": {}, "SDVRPTW": {}}

    allowed_vehicles = by_stop(
        None,
        "the names of the vehicles that may serve the stop",
        headings="allowed vehicle, vehicles allowed, permitted vehicles, allowed vehicle types",
        holds="vehicle",
    )
    allowed_stops = by_vehicle(
        None,
        "the ids of the stops that the vehicle may serve",
        headings="allowed customers, allowed clients, stops allowed",
        holds="stop",
    )

    def _allows(self, problem: RoutingProblem, vehicle: int, place: int) -> bool:
        vehicles = self.allowed_vehicles[place]
        stops = self.allowed_stops[vehicle]
        return (vehicles is None or problem.fleet[vehicle].name in vehicles) and (
            stops is None or problem.ids[place] in stops
        )

    def validate(self, problem: RoutingProblem) -> None:
        names = {vehicle.name for vehicle in problem.fleet} - {""}
        for id, vehicles in zip(problem.ids, self.allowed_vehicles):
            for name in sorted((vehicles or set()) - names):
                hint = suggest(name, names)
                raise InputError(f"{id} allows {name!r}, which is no vehicle's name. {hint}")
        for vehicle, stops in zip(problem.fleet, self.allowed_stops):
            for id in sorted((stops or set()) - problem.places.keys()):
                raise InputError(
                    f"{vehicle.name or 'a vehicle'} may serve {id!r}, which is no stop's id. "
                    + suggest(id, problem.ids)
                )

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        for place in route.customers(problem):
            if not self._allows(problem, route.vehicle_type or 0, place):
                yield f"serves {problem.ids[place]}, where its vehicle is not allowed"

    def obstacle(self, problem: RoutingProblem, vehicle: int, place: int) -> str | None:
        return None if self._allows(problem, vehicle, place) else "no vehicle is allowed there"

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        return ""

    def rule_fields(self, network: Network) -> dict[str, Any]:
        problem = network.problem
        names = np.array([vehicle.name for vehicle in problem.fleet])
        allowed = np.ones((len(problem.ids), len(names)), bool)
        for place, vehicles in enumerate(self.allowed_vehicles):
            if vehicles is not None:
                allowed[place] = np.isin(names, list(vehicles))
        for vehicle, stops in enumerate(self.allowed_stops):
            if stops is not None:
                allowed[:, vehicle] &= np.isin(problem.ids, list(stops))
        allowed[list(problem.depots)] = True
        return {"allowed": allowed}

    @classmethod
    def example(cls, problem: RoutingProblem, random: np.random.Generator) -> Self:
        stops = [{id for id in problem.ids if random.random() < 0.7} for _ in problem.fleet]
        return cls(allowed_stops=[None, *stops[1:]] if len(stops) > 1 else stops)
