"""How near a customer is to a depot, where a detour may be a shortcut."""

import functools
from typing import TYPE_CHECKING, Literal

import numpy as np

from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.geometry import Array

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

Measure = Literal["distance", "driving", "time"]  # time includes the service on the way


def from_depot(
    problem: "RoutingProblem",
    vehicle: VehicleType,
    depot: int,
    measure: Measure,
    inbound: bool,
    detours: bool,
) -> Array:
    """The way from a depot to every place, or back. With `detours`, by Dijkstra's algorithm."""
    everywhere = np.arange(len(problem.ids))
    travel = problem.travel(vehicle)
    table = travel.distance_table if measure == "distance" else travel.duration_table

    def direct(place: int) -> Array:
        return (table(everywhere, [place]) if inbound else table([place], everywhere)).ravel()

    ways = direct(depot).copy()
    plane = travel.distances is None and travel.durations is None
    if not detours or (plane and problem.rounding in ("exact", "up")):
        return ways
    stays = problem.service * (measure == "time")
    pending = np.ones(len(ways), bool)
    pending[list(problem.depots)] = False
    for station in problem.structure.stations.values():
        pending[station.place] = True
        stays[station.place] = station.service * (measure == "time")
    while pending.any():
        place = int(everywhere[pending][ways[pending].argmin()])
        pending[place] = False
        np.minimum(ways, ways[place] + stays[place] + direct(place), out=ways)
    return ways


def between(
    problem: "RoutingProblem", vehicle: VehicleType, origin: int, target: int, detours: bool
) -> float:
    """The time from leaving one place to reaching another."""
    if not detours:
        return float(problem.travel(vehicle).duration_table([origin], [target])[0, 0])
    return float(from_depot(problem, vehicle, origin, "time", False, True)[target])


@functools.lru_cache(maxsize=8)
def round_trips(
    problem: "RoutingProblem", vehicle: VehicleType, measure: Measure, detours: bool
) -> Array:
    """By place, the way there from a vehicle's depot, and on to its end if it returns."""
    start, end = problem.ends(vehicle)
    there = from_depot(problem, vehicle, start, measure, False, detours)
    if not vehicle.returns:
        return there
    return there + from_depot(problem, vehicle, end, measure, True, detours)
