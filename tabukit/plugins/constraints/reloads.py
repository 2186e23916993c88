"""Vehicles that come back to a depot for more goods."""

import math
from collections.abc import Iterator, Sequence
from typing import ClassVar, Self

import numpy as np

from tabukit import Floats, InputError, Ints, native
from tabukit.routing import (
    Constraint,
    EntryError,
    Network,
    Route,
    RoutingProblem,
    Station,
    Term,
    by_vehicle,
)
from tabukit.tools import suggest


@native
class TripsRule(Term):
    """The amount is the number of trips above the vehicle's limit."""

    order_matters = False

    max_trips: Floats

    def measure(self, route: int, stops: Ints) -> float:
        trips = 1
        for visit in stops:
            trips += self.network.ends_trip[visit]
        return max(0.0, trips - self.max_trips[route])


class Reloads(Constraint):
    """A vehicle may call at any of its reload depots, leave its pickups there, and take on the
    deliveries of its next trip. One with `max_trips` and no list reloads at its own depot."""

    rule = TripsRule
    vrplib_sections: ClassVar = {"VEHICLES_RELOAD_DEPOT": ["reload_depots"]}
    vrplib_types: ClassVar = {"MTVRP": {}, "MTVRPTW": {}, "MTVRPTWR": {}}

    reload_depots = by_vehicle(
        None,
        "the ids of the depots where the vehicle may reload",
        headings="reload depot, reload at, reloads at",
        holds="stop",
    )
    max_trips = by_vehicle(
        math.inf,
        "the most trips in a day, each of which starts with loading",
        headings="maximum trips, most trips, trips, max rounds",
        option=True,
    )
    reload_time = by_vehicle(
        math.inf,
        "how long a reload takes; unless given, the depot's service time",
        headings="reloading time, reload duration, time to reload",
        holds="duration",
        option=True,
    )

    def _depots(self, problem: RoutingProblem, vehicle: int) -> frozenset[str]:
        """The ids of the depots where a type of vehicle may reload."""
        if self.max_trips[vehicle] <= 1:
            return frozenset()
        if self.reload_depots[vehicle] is not None:
            return frozenset(self.reload_depots[vehicle])
        asked = min(self.max_trips[vehicle], self.reload_time[vehicle]) < math.inf
        return frozenset([str(problem.fleet[vehicle].depot)] * bool(asked))

    def stations(self, problem: RoutingProblem) -> Iterator[Station]:
        depots = [self._depots(problem, vehicle) for vehicle in range(len(problem.fleet))]
        for id in sorted(frozenset().union(*depots)):
            if id not in problem.places:
                hint = suggest(id, [problem.ids[place] for place in problem.depots])
                raise InputError(f"a vehicle reloads at {id!r}, which is no depot's id. {hint}")
            vehicles = [vehicle for vehicle, own in enumerate(depots) if id in own]
            usual = float(problem.service[problem.places[id]])
            times = {
                usual if one == math.inf else one for one in self.reload_time[vehicles].tolist()
            }
            if len(times) > 1:
                raise EntryError(
                    f"the vehicles that reload at {id} need one reload time, not "
                    f"{problem.show_span(min(times))} and {problem.show_span(max(times))}",
                    vehicle=problem.fleet[vehicles[-1]].name,
                )
            place = problem.places[id]
            service = times.pop()
            yield Station(
                place=place, kind="reload", service=service, vehicles=vehicles, unloads=True
            )

    def validate(self, problem: RoutingProblem) -> None:
        for vehicle, most in zip(problem.fleet, self.max_trips.tolist()):
            if most < math.inf and (most % 1 or most < 1):
                whose = vehicle.name or "a vehicle"
                raise EntryError(
                    f"the max trips of {whose} must be a whole number from 1, not {most:g}",
                    vehicle=vehicle.name,
                )

    def needs_rule(self, problem: RoutingProblem) -> bool:
        return bool(np.isfinite(self.max_trips).any())

    def _trips(self, problem: RoutingProblem, route: Route) -> int:
        return 1 + sum(map(problem.structure.ends_trip, route.places(problem)))

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        trips = self._trips(problem, route)
        most = self.max_trips[route.vehicle_type or 0]
        if trips > most:
            yield f"makes {trips} trips, over the limit of {most:g}"

    def shortage(self, problem: RoutingProblem, places: Sequence[int]) -> str | None:
        capacities = [
            vehicle.capacity
            and vehicle.capacity * (most if self._depots(problem, vehicle_type) else 1)
            for vehicle_type, (vehicle, most) in enumerate(
                zip(problem.fleet, self.max_trips.tolist())
            )
        ]
        return problem.shortage(
            "capacity", problem.structure.cargo("").delivered, capacities, places
        )

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        most = self.max_trips[route.vehicle_type or 0]
        return f"{self._trips(problem, route)} of {most:g} trips" if most < math.inf else ""

    def scale(self, network: Network) -> float:
        return network.typical_trip()

    @classmethod
    def example(cls, problem: RoutingProblem, random: np.random.Generator) -> Self:
        return cls(max_trips=2, reload_time=5)
