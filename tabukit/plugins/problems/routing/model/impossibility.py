"""The impossibilities that can be seen without a search."""

import math
from typing import TYPE_CHECKING

import numpy as np

from tabukit import TOLERANCE, InputError
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.geometry import Array

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


def rule_out(problem: "RoutingProblem") -> None:
    """Raise an error if a required customer, or all of them together, cannot be served."""
    required = np.array([p for p in problem.customers if problem.prizes[p] == math.inf], int)
    largest = max(vehicle.capacity for vehicle in problem.fleet)
    for place in required[problem.demands[required] > largest + TOLERANCE]:
        raise InputError(
            f"customer {problem.ids[place]} has a demand of {problem.demands[place]:.10g}, and "
            f"the largest vehicle carries {largest:.10g}. Split the order, or raise the capacity."
        )
    visits = [min(map(len, problem.patterns[place])) for place in required]
    needed = math.fsum(problem.demands[required] * visits)
    fleet = [vehicle for vehicle in problem.fleet if vehicle.capacity > 0]
    available = problem.days * sum(vehicle.available * vehicle.capacity for vehicle in fleet)
    if needed > available + TOLERANCE * max(1, len(required)):
        raise InputError(
            f"the fleet is too small: a capacity of {needed:.10g} is needed, and "
            f"{available:.10g} is available. Add vehicles, or raise the capacity."
        )
    # A trip straight there and back settles nearly every customer. Only the rest need paths.
    doubtful, reasons = required, {}
    for detours in (False, True):
        for vehicle in problem.fleet:
            if len(doubtful):
                reasons = _obstacles(problem, vehicle, doubtful, detours)
                doubtful = np.array(list(reasons), int)
    for place, reason in reasons.items():
        raise InputError(f"customer {problem.ids[place]} cannot be served: {reason}")


def _obstacles(
    problem: "RoutingProblem", vehicle: VehicleType, places: np.ndarray, detours: bool
) -> dict[int, str]:
    """Why this vehicle cannot serve each of those places that it cannot."""
    (start, end), (opens, closes) = problem.ends(vehicle), problem.shift(vehicle)
    out = _travel(problem, start, False, detours)[places] + problem.service[start]
    back = _travel(problem, end, True, detours)[places] + problem.service[places]
    earliest, latest = problem.earliest[places], problem.latest[places]
    returns = np.maximum(opens + out, earliest) + back
    rules = (
        (problem.demands[places], vehicle.capacity, "its demand of {} exceeds the capacity of {}"),
        (np.isinf(out), 0, "no arc leads to it from the depot"),
        (np.isinf(back), 0, "no arc leads from it to the depot"),
        (opens + out, latest, "no vehicle can arrive before {}, and its window closes at {}"),
        (returns, closes, "no vehicle can be back before {}, and the depot closes at {}"),
        (out + back, vehicle.max_duration, "the trip takes {}, over the duration limit of {}"),
    )
    reasons: dict[int, str] = {}
    for amounts, most, reason in rules:
        limits = np.broadcast_to(most, len(places))
        for index in np.flatnonzero(amounts > limits + TOLERANCE):
            figures = f"{float(amounts[index]):.10g}", f"{limits[index]:.10g}"
            reasons.setdefault(int(places[index]), reason.format(*figures))
    return reasons


def _travel(problem: "RoutingProblem", depot: int, inbound: bool, detours: bool) -> Array:
    """The time from a depot to every place, or back. With `detours`, by Dijkstra's algorithm."""
    everywhere = np.arange(len(problem.ids))

    def direct(place: int) -> Array:
        arcs = (everywhere, [place]) if inbound else ([place], everywhere)
        lengths = problem.distance_table(*arcs).ravel()
        if problem.durations is None:
            return lengths
        return np.where(np.isinf(lengths), np.inf, problem.durations[np.ix_(*arcs)].ravel())

    times = direct(depot).copy()
    plane = problem.distances is None and problem.durations is None
    if not detours or (plane and problem.rounding in ("exact", "up")):
        return times
    pending = np.ones(len(times), bool)
    pending[list(problem.depots)] = False
    while pending.any():
        place = int(everywhere[pending][times[pending].argmin()])
        pending[place] = False
        np.minimum(times, times[place] + problem.service[place] + direct(place), out=times)
    return times
