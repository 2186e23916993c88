"""Shortest paths between places, for matrices in which a detour can beat the direct arc."""

import functools
from typing import TYPE_CHECKING, Literal

import numpy as np

from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.geometry import Array

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

Measure = Literal["distance", "driving", "time"]  # "time" includes services on the way


def from_place(
    problem: "RoutingProblem",
    vehicle: VehicleType,
    origin: int,
    measure: Measure,
    *,
    inbound: bool = False,
    detours: bool,
) -> Array:
    """The length of the path from `origin` to every place, or to it from every place if `inbound`.

    It is the direct arc or, with `detours`, the shortest path by Dijkstra's algorithm.
    """
    everywhere = np.arange(len(problem.ids))
    travel = problem.travel(vehicle)
    table = travel.distance_table if measure == "distance" else travel.duration_table

    def direct(place: int) -> Array:
        return (table(everywhere, [place]) if inbound else table([place], everywhere)).ravel()

    lengths = direct(origin).copy()
    is_euclidean = travel.distances is None and travel.durations is None
    if not detours or (is_euclidean and problem.rounding in ("exact", "up")):
        return lengths
    stop_times = problem.service * (measure == "time")
    pending = np.ones(len(lengths), bool)
    pending[list(problem.depots)] = False
    for station in problem.structure.stations.values():
        pending[station.place] = True
        stop_times[station.place] = station.service * (measure == "time")
    while pending.any():
        place = int(everywhere[pending][lengths[pending].argmin()])
        pending[place] = False
        np.minimum(lengths, lengths[place] + stop_times[place] + direct(place), out=lengths)
    return lengths


def between(
    problem: "RoutingProblem", vehicle: VehicleType, origin: int, target: int, detours: bool
) -> float:
    """The time from leaving one place to reaching another."""
    if not detours:
        return float(problem.travel(vehicle).duration_table([origin], [target])[0, 0])
    return float(from_place(problem, vehicle, origin, "time", detours=True)[target])


@functools.lru_cache(maxsize=8)
def round_trips(
    problem: "RoutingProblem", vehicle: VehicleType, measure: Measure, detours: bool
) -> Array:
    """By place, the length from a vehicle's depot to there, and on to its end if it returns."""
    start, end = problem.ends(vehicle)
    there = from_place(problem, vehicle, start, measure, detours=detours)
    if not vehicle.returns:
        return there
    return there + from_place(problem, vehicle, end, measure, inbound=True, detours=detours)
