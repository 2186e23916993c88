"""Finds the customers that cannot be served, as far as that can be seen without a search."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tabukit import TOLERANCE, InputError
from tabukit.plugins.problems.routing.model.check import faults, loads, shortest_paths
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.geometry import Array

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_MOST_LISTED = 20
_LAST_RANK = 10**6  # of a barrier between a pair's stops, which is checked after all others
_REMEDY = "To plan the rest, pass --skip-unservable."


class _Barrier(NamedTuple):
    """What keeps one type of vehicle from a customer. The greatest is the one to tell the user,
    since that vehicle comes closest to serving the customer."""

    rank: int  # of the rule that is in the way, in the order in which rules are checked
    margin: float  # the limit less the amount, which is not above 0
    reason: str


def refuse_if_impossible(problem: "RoutingProblem") -> None:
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
    return [
        leader
        for leader in problem.structure.leaders(problem.customers)
        if prizes[leader] == math.inf
    ]


def obstacles(problem: "RoutingProblem", places: Sequence[int]) -> dict[int, str]:
    """By place, why no vehicle could serve the request of each of these customers, even alone.

    Customers that some vehicle could serve are left out.
    """
    # A trip straight there and back settles nearly every customer. Only the rest need paths.
    done = {problem.structure.request(place).leader for place in problem.locks.done}
    doubtful = np.array([place for place in places if place not in done], int)
    found: dict[int, _Barrier] = {}
    for detours in (False, True):
        found = {}
        for vehicle_type in range(len(problem.fleet)):
            if len(doubtful):
                own = _of_requests(problem, vehicle_type, doubtful, detours)
                found = {
                    place: max(barrier, found.get(place, barrier))
                    for place, barrier in sorted(own.items())
                }
                doubtful = np.array(list(found), int)
    return {place: barrier.reason for place, barrier in found.items()}


def _of_requests(
    problem: "RoutingProblem", vehicle_type: int, leaders: np.ndarray, detours: bool
) -> dict[int, _Barrier]:
    """Like `_of_places`, for the whole requests of these `leaders`."""
    if not problem.structure.request_of:
        return _of_places(problem, vehicle_type, leaders, detours)
    requests = [problem.structure.request(leader) for leader in leaders.tolist()]
    places = np.array([place for request in requests for place in request.places], int)
    of_place = _of_places(problem, vehicle_type, places, detours)
    found = {}
    for request in requests:
        blocked = []
        for option in request.options:
            own = []
            for place in (place for place in option if place in of_place):
                barrier = of_place[place]
                if len(request.places) > 1:
                    reason = f"as for {problem.ids[place]}, {barrier.reason}"
                    barrier = barrier._replace(reason=reason)
                own.append(barrier)
            blocked += sorted(own or _of_pair(problem, vehicle_type, option, detours))[:1]
        if len(blocked) == len(request.options):
            found[request.leader] = max(blocked)
    return found


def _of_pair(
    problem: "RoutingProblem", vehicle_type: int, option: Sequence[int], detours: bool
) -> list[_Barrier]:
    """The barriers between the two stops of a pair, each of which the vehicle could serve alone."""
    if len(option) == 1:
        return []
    pair = problem.structure.pair_of[option[0]]
    vehicle = problem.fleet[vehicle_type]
    start, _ = problem.ends(vehicle)
    opens, closes = problem.hard_windows
    out = (
        shortest_paths.between(problem, vehicle, start, pair.first, detours)
        + problem.service[start]
    )
    ride = shortest_paths.between(problem, vehicle, pair.first, pair.second, detours)
    leaves = max(problem.shift(vehicle)[0] + out, opens[pair.first]) + problem.service[pair.first]
    time, span = problem.show_time, problem.show_span
    if ride == math.inf:
        return [_Barrier(_LAST_RANK, 0.0, "no arc leads from its pickup to its delivery")]
    too_late = (
        f"it cannot be delivered before {time(leaves + ride)}, and the window closes at "
        f"{time(closes[pair.second])}"
    )
    too_long = f"its ride takes {span(ride)}, over the limit of {span(pair.max_ride)}"
    excesses = {too_late: leaves + ride - closes[pair.second], too_long: ride - pair.max_ride}
    return [
        _Barrier(_LAST_RANK, -over, reason) for reason, over in excesses.items() if over > TOLERANCE
    ]


def _arrivals_after_release(
    problem: "RoutingProblem", vehicle_type: int, places: np.ndarray, detours: bool
) -> Any:
    """The soonest that a vehicle could bring each place its goods, once those are released."""
    structure = problem.structure
    if not structure.release.any():
        return np.zeros(len(places))
    vehicle = problem.fleet[vehicle_type]
    start = problem.ends(vehicle)[0]
    loadings = [(start, problem.service[start])]
    loadings += [
        (station.place, station.service)
        for station in structure.stations.values()
        if station.unloads
    ]
    times = [
        shortest_paths.from_place(problem, vehicle, depot, "time", detours=detours) + time
        for depot, time in loadings
    ]
    return (structure.release + np.min(times, axis=0))[places]


def _of_places(
    problem: "RoutingProblem", vehicle_type: int, places: np.ndarray, detours: bool
) -> dict[int, _Barrier]:
    """The first barrier at each of these places that a type of vehicle cannot serve."""
    vehicle = problem.fleet[vehicle_type]
    start, end = problem.ends(vehicle)
    opens, closes = problem.shift(vehicle)

    def times_from(origin: int, inbound: bool = False) -> Array:
        return shortest_paths.from_place(
            problem, vehicle, origin, "time", inbound=inbound, detours=detours
        )[places]

    out = times_from(start) + problem.service[start]
    back = problem.service[places] + (times_from(end, inbound=True) if vehicle.returns else 0.0)
    earliest, latest = (edges[places] for edges in problem.hard_windows)
    arrivals = np.maximum(
        opens + out, _arrivals_after_release(problem, vehicle_type, places, detours)
    )
    if problem.locks.locked_count(vehicle_type):
        last = problem.locks.by_vehicle[vehicle_type].places[-1]
        leaves = problem.earliest[last] + problem.service[last]
        arrivals = np.maximum(arrivals, leaves + times_from(last))
    returns = np.maximum(arrivals, earliest) + back
    time, span = problem.show_time, problem.show_span
    closing = "its window and any grace end" if problem.soft else "its window closes"
    # Each rule is an amount by place, its limit, how both are shown, and a reason with two blanks.
    rules: list[tuple[Any, Any, Callable[[float], str], str]] = [
        (np.isinf(out), 0, str, "no arc leads to it from the depot"),
        (np.isinf(back), 0, str, "no arc leads from it to the depot"),
        (arrivals, latest, time, f"no vehicle can arrive before {{}}, and {closing} at {{}}"),
        (returns, closes, time, _too_late(problem, vehicle)),
        (out + back, vehicle.max_duration, span, "the trip takes {}, over the limit of {}"),
    ]
    barriers = _untimed_barriers(problem, vehicle_type, places)
    first_rank = 2 + 2 * len(problem.all_constraints)  # above those of `_untimed_barriers`
    for rank, (amounts, most, show, reason) in enumerate(rules, first_rank):
        limits = np.broadcast_to(most, len(places))
        for index in np.flatnonzero(amounts > limits + TOLERANCE):
            amount = float(amounts[index])
            limit = float(limits[index])
            text = reason.format(show(amount), show(limit))
            barriers.setdefault(int(places[index]), _Barrier(rank, limit - amount, text))
    return barriers


def _untimed_barriers(
    problem: "RoutingProblem", vehicle_type: int, places: np.ndarray
) -> dict[int, _Barrier]:
    """The barriers that have nothing to do with the schedule.

    The constraints that only bar vehicles rank first, then the demand, then the other constraints.
    """
    capacity = problem.fleet[vehicle_type].capacity
    count = len(problem.all_constraints)
    heavy = places[problem.demands[places] > capacity].tolist()
    found: list[tuple[int, int, str | None]] = [
        (count, place, loads.obstacle("", problem.demands[place], capacity)) for place in heavy
    ]
    for rank, constraint in enumerate(problem.all_constraints):
        rank += 0 if constraint.bars_vehicles else count + 1
        found += [
            (rank, place, constraint.obstacle(problem, vehicle_type, place))
            for place in places.tolist()
        ]
    barriers: dict[int, _Barrier] = {}
    for rank, place, reason in sorted(one for one in found if one[2]):
        barriers.setdefault(place, _Barrier(rank, -getattr(reason, "excess", 0.0), str(reason)))
    return barriers


def _too_late(problem: "RoutingProblem", vehicle: VehicleType) -> str:
    """The reason why a route ends too late, with blanks for its end and for the limit."""
    end = problem.ends(vehicle)[1]
    if vehicle.returns and problem.latest[end] <= vehicle.latest:
        return "no vehicle can be back before {}, and the depot closes at {}"
    done = "be back" if vehicle.returns else "finish there"
    return f"no vehicle can {done} before {{}}, and the shift ends at {{}}"
