"""The impossibilities that can be seen without a search."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from tabukit import TOLERANCE, InputError
from tabukit.plugins.problems.routing.model import loads, trips
from tabukit.plugins.problems.routing.model.fleet import VehicleType

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_MOST_LISTED = 20
_REMEDY = "To plan the rest, pass --skip-unservable."


def rule_out(problem: "RoutingProblem") -> None:
    """Raise an error if a required customer, or all of them together, cannot be served."""
    required = [place for place in problem.customers if problem.prizes[place] == math.inf]
    if reasons := obstacles(problem, required):
        lines = [
            f"customer {problem.ids[p]} cannot be served: {why}." for p, why in reasons.items()
        ]
        if len(lines) > _MOST_LISTED:
            lines[_MOST_LISTED:] = [f"Nor can {len(lines) - _MOST_LISTED} more."]
        raise InputError("\n".join([*lines, _REMEDY]))
    capacities = [vehicle.capacity for vehicle in problem.fleet]
    shortages = [problem.shortage("capacity", problem.demands, capacities, required)]
    shortages += [one.shortage(problem, required) for one in problem.all_constraints]
    for shortage in filter(None, shortages):
        raise InputError(
            f"the fleet is too small: {shortage}. Add vehicles, or raise the capacity. {_REMEDY}"
        )


def obstacles(problem: "RoutingProblem", places: Sequence[int]) -> dict[int, str]:
    """Those of the customers that no vehicle could serve, with the obstacle of the one that
    gets furthest."""
    # A trip straight there and back settles nearly every customer. Only the rest need paths.
    doubtful = np.array(places, int)
    found: dict[int, tuple[int, float, str]] = {}
    for detours in (False, True):
        found = {}
        for kind in range(len(problem.fleet)):
            if len(doubtful):
                own = _obstacles(problem, kind, doubtful, detours)
                found = {p: max(own[p], found.get(p, own[p])) for p in sorted(own)}
                doubtful = np.array(list(found), int)
    return {place: reason for place, (*_, reason) in found.items()}


def _obstacles(
    problem: "RoutingProblem", kind: int, places: np.ndarray, detours: bool
) -> dict[int, tuple[int, float, str]]:
    """For each place that this vehicle cannot serve: the first rule in the way, how near it
    comes to meeting it, and that in words."""
    vehicle = problem.fleet[kind]
    (start, end), (opens, closes) = problem.ends(vehicle), problem.shift(vehicle)
    out = trips.from_depot(problem, start, "time", False, detours)[places] + problem.service[start]
    back = problem.service[places] + (
        trips.from_depot(problem, end, "time", True, detours)[places] if vehicle.returns else 0.0
    )
    earliest, latest = (edges[places] for edges in problem.hard_windows)
    returns = np.maximum(opens + out, earliest) + back
    time, span, plain = problem.show_time, problem.show_span, "{:.10g}".format
    closing = "its window and any grace end" if problem.soft else "its window closes"
    rules: list[tuple[Any, Any, Callable[[float], str], str, str]] = [
        (np.isinf(out), 0, plain, "no arc leads to it from the depot", ""),
        (np.isinf(back), 0, plain, "no arc leads from it to the depot", ""),
        (opens + out, latest, time, "no vehicle can arrive before {0}, and {2} at {1}", closing),
        (returns, closes, time, _too_late(problem, vehicle), ""),
        (out + back, vehicle.max_duration, span, "the trip takes {}, over the limit of {}", ""),
    ]
    reasons = _untimed_obstacles(problem, kind, places)
    first_rank = 2 + 2 * len(problem.all_constraints)
    for rank, (amounts, most, show, reason, word) in enumerate(rules, first_rank):
        limits = np.broadcast_to(most, len(places))
        for index in np.flatnonzero(amounts > limits + TOLERANCE):
            amount, limit = float(amounts[index]), float(limits[index])
            text = reason.format(show(amount), show(limit), word)
            reasons.setdefault(int(places[index]), (rank, limit - amount, text))
    return reasons


def _untimed_obstacles(
    problem: "RoutingProblem", kind: int, places: np.ndarray
) -> dict[int, tuple[int, float, str]]:
    """The same for the constraints that bar a vehicle, then the demand, then the others."""
    capacity, count = problem.fleet[kind].capacity, len(problem.all_constraints)
    heavy = places[problem.demands[places] > capacity].tolist()
    found: list[tuple[int, int, str | None]] = [
        (count, p, loads.obstacle("", problem.demands[p], capacity)) for p in heavy
    ]
    for rank, constraint in enumerate(problem.all_constraints):
        rank += 0 if constraint.bars_vehicles else count + 1
        found += [(rank, p, constraint.obstacle(problem, kind, p)) for p in places.tolist()]
    reasons: dict[int, tuple[int, float, str]] = {}
    for rank, place, reason in sorted(one for one in found if one[2]):
        reasons.setdefault(place, (rank, -getattr(reason, "excess", 0.0), str(reason)))
    return reasons


def _too_late(problem: "RoutingProblem", vehicle: VehicleType) -> str:
    """The obstacle of a route that ends too late, with a blank for each time."""
    end = problem.ends(vehicle)[1]
    if vehicle.returns and problem.latest[end] <= vehicle.latest:
        return "no vehicle can be back before {}, and the depot closes at {}"
    done = "be back" if vehicle.returns else "finish there"
    return f"no vehicle can {done} before {{}}, and the shift ends at {{}}"
