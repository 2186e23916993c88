"""The impossibilities that can be seen without a search."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from tabukit import TOLERANCE, InputError
from tabukit.plugins.problems.routing.model.check import faults, loads, shortest_paths
from tabukit.plugins.problems.routing.model.fleet import VehicleType

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_MOST_LISTED = 20
_LAST_RANK = 10**6  # of an obstacle that a vehicle meets only once it has passed all others
_REMEDY = "To plan the rest, pass --skip-unservable."


def rule_out(problem: "RoutingProblem") -> None:
    """Raise an error if a required customer, or all of them together, cannot be served."""
    structure = problem.structure
    if reasons := obstacles(problem, required_leaders(problem)):
        lines = [
            f"{faults.subject(problem, structure.request(place))} cannot be served: {why}."
            for place, why in reasons.items()
        ]
        if len(lines) > _MOST_LISTED:
            lines[_MOST_LISTED:] = [f"Nor can {len(lines) - _MOST_LISTED} more."]
        raise InputError("\n".join([*lines, _REMEDY]))
    capacities = [vehicle.capacity for vehicle in problem.fleet]
    requests = map(structure.request, required_leaders(problem))
    required = [place for one in requests if len(one.options) == 1 for place in one.places]
    shortages = []
    if not structure.has_pairs_or_trips:
        shortages.append(problem.shortage("capacity", problem.demands, capacities, required))
    shortages += [one.shortage(problem, required) for one in problem.all_constraints]
    for shortage in filter(None, shortages):
        raise InputError(
            f"the fleet is too small: {shortage}. Add vehicles, or raise the capacity. {_REMEDY}"
        )


def required_leaders(problem: "RoutingProblem") -> list[int]:
    """For each request that must be served, the customer that stands for it."""
    prizes = problem.structure.prizes
    return [one for one in problem.structure.leaders(problem.customers) if prizes[one] == math.inf]


def obstacles(problem: "RoutingProblem", places: Sequence[int]) -> dict[int, str]:
    """Those of the customers whose requests no vehicle could serve, with the obstacle of the
    vehicle that gets furthest."""
    # A trip straight there and back settles nearly every customer. Only the rest need paths.
    done = {problem.structure.request(place).leader for place in problem.locks.done}
    doubtful = np.array([place for place in places if place not in done], int)
    found: dict[int, tuple[int, float, str]] = {}
    for detours in (False, True):
        found = {}
        for kind in range(len(problem.fleet)):
            if len(doubtful):
                own = _of_requests(problem, kind, doubtful, detours)
                found = {p: max(own[p], found.get(p, own[p])) for p in sorted(own)}
                doubtful = np.array(list(found), int)
    return {place: reason for place, (*_, reason) in found.items()}


def _of_requests(
    problem: "RoutingProblem", kind: int, leaders: np.ndarray, detours: bool
) -> dict[int, tuple[int, float, str]]:
    """The same as `_obstacles`, for the requests that these customers stand for."""
    if not problem.structure.request_of:
        return _obstacles(problem, kind, leaders, detours)
    requests = [problem.structure.request(leader) for leader in leaders.tolist()]
    places = np.array([place for request in requests for place in request.places], int)
    of_place = _obstacles(problem, kind, places, detours)
    found = {}
    for request in requests:
        blocked = []
        for option in request.options:
            own = [
                (*of_place[place][:2], f"as for {problem.ids[place]}, " + of_place[place][2])
                if len(request.places) > 1
                else of_place[place]
                for place in option
                if place in of_place
            ]
            blocked += sorted(own or _of_pair(problem, kind, option, detours))[:1]
        if len(blocked) == len(request.options):
            found[request.leader] = max(blocked)
    return found


def _of_pair(
    problem: "RoutingProblem", kind: int, option: Sequence[int], detours: bool
) -> list[tuple[int, float, str]]:
    """The obstacles between two stops, each of which the vehicle could serve alone."""
    if len(option) == 1:
        return []
    pair = problem.structure.pair_of[option[0]]
    vehicle = problem.fleet[kind]
    (start, _), (opens, closes) = problem.ends(vehicle), problem.hard_windows
    out = (
        shortest_paths.between(problem, vehicle, start, pair.first, detours)
        + problem.service[start]
    )
    ride = shortest_paths.between(problem, vehicle, pair.first, pair.second, detours)
    leaves = max(problem.shift(vehicle)[0] + out, opens[pair.first]) + problem.service[pair.first]
    time, span = problem.show_time, problem.show_span
    if ride == math.inf:
        return [(_LAST_RANK, 0.0, "no arc leads from its pickup to its delivery")]
    excesses = {
        f"it cannot be delivered before {time(leaves + ride)}, and the window closes at "
        f"{time(closes[pair.second])}": leaves + ride - closes[pair.second],
        f"its ride takes {span(ride)}, over the limit of {span(pair.max_ride)}": ride
        - pair.max_ride,
    }
    return [(_LAST_RANK, -over, reason) for reason, over in excesses.items() if over > TOLERANCE]


def _released(problem: "RoutingProblem", kind: int, places: np.ndarray, detours: bool) -> Any:
    """The soonest that a vehicle could be at some places, for the release of their goods alone."""
    structure = problem.structure
    if not structure.release.any():
        return np.zeros(len(places))
    vehicle = problem.fleet[kind]
    start = problem.ends(vehicle)[0]
    loadings = [(start, problem.service[start])]
    loadings += [(one.place, one.service) for one in structure.stations.values() if one.unloads]
    ways = [
        shortest_paths.from_depot(problem, vehicle, at, "time", False, detours) + time
        for at, time in loadings
    ]
    return (structure.release + np.min(ways, axis=0))[places]


def _obstacles(
    problem: "RoutingProblem", kind: int, places: np.ndarray, detours: bool
) -> dict[int, tuple[int, float, str]]:
    """For each place that this vehicle cannot serve: the first rule in the way, how near it
    comes to meeting it, and that in words."""
    vehicle = problem.fleet[kind]
    (start, end), (opens, closes) = problem.ends(vehicle), problem.shift(vehicle)
    out = (
        shortest_paths.from_depot(problem, vehicle, start, "time", False, detours)[places]
        + problem.service[start]
    )
    back = problem.service[places] + (
        shortest_paths.from_depot(problem, vehicle, end, "time", True, detours)[places]
        if vehicle.returns
        else 0.0
    )
    earliest, latest = (edges[places] for edges in problem.hard_windows)
    arrivals = np.maximum(opens + out, _released(problem, kind, places, detours))
    if problem.locks.locked_count(kind):
        last = problem.locks.by_vehicle[kind].places[-1]
        onward = shortest_paths.from_depot(problem, vehicle, last, "time", False, detours)[places]
        arrivals = np.maximum(arrivals, problem.earliest[last] + problem.service[last] + onward)
    returns = np.maximum(arrivals, earliest) + back
    time, span, plain = problem.show_time, problem.show_span, "{:.10g}".format
    closing = "its window and any grace end" if problem.soft else "its window closes"
    rules: list[tuple[Any, Any, Callable[[float], str], str, str]] = [
        (np.isinf(out), 0, plain, "no arc leads to it from the depot", ""),
        (np.isinf(back), 0, plain, "no arc leads from it to the depot", ""),
        (arrivals, latest, time, "no vehicle can arrive before {0}, and {2} at {1}", closing),
        (returns, closes, time, _too_late(problem, vehicle), ""),
        (out + back, vehicle.max_duration, span, "the trip takes {}, over the limit of {}", ""),
    ]
    reasons = _untimed_obstacles(problem, kind, places)
    first_rank = 2 + 2 * len(problem.all_constraints)
    for rank, (amounts, most, show, reason, word) in enumerate(rules, first_rank):
        limits = np.broadcast_to(most, len(places))
        for index in np.flatnonzero(amounts > limits + TOLERANCE):
            amount = float(amounts[index])
            limit = float(limits[index])
            text = reason.format(show(amount), show(limit), word)
            reasons.setdefault(int(places[index]), (rank, limit - amount, text))
    return reasons


def _untimed_obstacles(
    problem: "RoutingProblem", kind: int, places: np.ndarray
) -> dict[int, tuple[int, float, str]]:
    """The same for the constraints that bar a vehicle, then the demand, then the others."""
    capacity = problem.fleet[kind].capacity
    count = len(problem.all_constraints)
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
