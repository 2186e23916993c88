"""The times at which a vehicle reaches the places of its route."""

import math
from collections.abc import Iterator
from itertools import pairwise, takewhile
from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np

from tabukit import TOLERANCE
from tabukit.plugins.problems.routing.model.check.clock_walk import ClockWalk, Pause
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.geometry import Array
from tabukit.plugins.problems.routing.model.structure import Pair

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


@attrs.frozen(eq=False)
class Schedule:
    """The times of a route. The arrays have an entry for each stop, and a last one for its end."""

    departure: float
    arrivals: Array
    starts: Array
    deadlines: Array  # the latest starts that are allowed
    pauses: tuple[Pause, ...] = ()

    @property
    def duration(self) -> float:
        return float(self.starts[-1]) - self.departure

    @property
    def waits(self) -> Array:
        times = zip(self.arrivals, self.starts)
        return np.array([start - arrival if start > arrival else 0.0 for arrival, start in times])

    @property
    def slack(self) -> float:
        """How much later the vehicle could leave without making any stop late, or any later."""
        rooms = [
            due - start if due > start else 0.0 for start, due in zip(self.starts, self.deadlines)
        ]
        return float((self.waits.cumsum() + rooms).min())


class Ride(NamedTuple):
    """The stretch of a route between the two stops of a pair."""

    pair: Pair
    first: int  # the position of the pair's first stop in the route
    second: int
    shortest: float  # how long the ride takes without any waiting


def of_route(
    problem: "RoutingProblem", vehicle: VehicleType, stops: list[int], departure: float | None
) -> Schedule:
    """The schedule of a route, with the best departure from the given one on, if any is given.

    Under hard windows the vehicle leaves as much later as saves waiting. Under soft ones it leaves
    at the given time, or else at the cheapest that is allowed.
    """
    opens = problem.shift(vehicle)[0]
    departure_given = departure is not None
    departure = opens if departure is None else departure
    held = [0.0] * len(stops)
    if problem.structure.has_forced_waits:
        departure = max(departure, first_release(problem, stops))
        held = _held_back(problem, vehicle, stops, departure)
    if problem.clock_rules.in_force and _has_its_arcs(problem, vehicle, stops):
        return _under_clock_rules(problem, vehicle, stops, departure, held)
    undelayed = _drive(problem, vehicle, stops, departure, held)
    if problem.soft is None:
        delay = min(undelayed.slack, float(undelayed.waits.sum()))
    elif not departure_given and math.isfinite(undelayed.duration):
        delay = _cheapest_delay(problem, vehicle, stops, undelayed)
    else:
        delay = 0.0
    return (
        _drive(problem, vehicle, stops, undelayed.departure + delay, held)
        if delay > 0
        else undelayed
    )


def _has_its_arcs(problem: "RoutingProblem", vehicle: VehicleType, stops: list[int]) -> bool:
    start, end = problem.ends(vehicle)
    return math.isfinite(
        problem.travel(vehicle).driving_time([start, *stops, *[end] * vehicle.returns])
    )


def _under_clock_rules(
    problem: "RoutingProblem",
    vehicle: VehicleType,
    stops: list[int],
    opens: float,
    held: list[float],
) -> Schedule:
    vehicle_type = next(index for index, one in enumerate(problem.fleet) if one is vehicle)
    departure, stop_times, pauses = ClockWalk(problem, vehicle_type, stops, held).shortest(opens)
    arrivals, starts, deadlines = np.array(stop_times).T
    return Schedule(departure, arrivals, starts, deadlines, tuple(pauses))


def cost_of_time(
    problem: "RoutingProblem", vehicle_type: int, stops: list[int], times: Schedule
) -> float:
    """What a type of vehicle pays for a route under its `time_cost` and `work_cost`."""
    vehicle = problem.fleet[vehicle_type]
    rules = problem.clock_rules
    cost = vehicle.time_cost * times.duration if vehicle.time_cost else 0.0
    if vehicle.work_cost:
        start = problem.ends(vehicle)[0]
        work = [problem.service[start], *(rules.setup(*arc) for arc in pairwise([start, *stops]))]
        work += [problem.structure.service(problem, place) for place in stops]
        work += [one.length for one in rules.breaks[vehicle_type] if one.always]
        cost += vehicle.work_cost * math.fsum(work)
    return cost


def penalty(problem: "RoutingProblem", stops: list[int], starts: Array) -> float:
    """What soft windows charge for serving these places at these times."""
    if (soft := problem.soft) is None or not np.isfinite(starts).all():
        return 0.0
    early = np.maximum(problem.earliest[stops] - starts, 0)
    late = np.maximum(starts - problem.latest[stops], 0)
    return float((soft.early_cost[stops] * early).sum() + (soft.late_cost[stops] * late).sum())


def first_release(problem: "RoutingProblem", stops: list[int]) -> float:
    """When the last of the goods is released that these stops need before the next reload."""
    trip = takewhile(lambda place: not problem.structure.ends_trip(place), stops)
    return float(problem.structure.release[list(trip)].max(initial=0.0))


def rides(problem: "RoutingProblem", vehicle: VehicleType, stops: list[int]) -> Iterator[Ride]:
    """The rides on a route whose length is limited."""
    structure = problem.structure
    positions = {place: position for position, place in enumerate(stops)}
    for first, place in enumerate(stops):
        pair = structure.pair_of.get(place)
        if pair and pair.max_ride < math.inf and first < positions.get(pair.second, -1):
            path = stops[first : positions[pair.second] + 1]
            times = [problem.travel(vehicle).driving_time(path)]
            times += [structure.service(problem, one) for one in path[1:-1]]
            yield Ride(pair, first, positions[pair.second], math.fsum(times))


def _held_back(
    problem: "RoutingProblem", vehicle: VehicleType, stops: list[int], departure: float
) -> list[float]:
    """For each stop, the time before which a forced wait keeps its service from starting.

    A reload waits for the goods of its trip, and a pickup until its ride can be short enough.
    """
    held = [
        first_release(problem, stops[position + 1 :]) if problem.structure.ends_trip(place) else 0.0
        for position, place in enumerate(stops)
    ]
    limited = [ride for ride in rides(problem, vehicle, stops) if math.isfinite(ride.shortest)]
    for _ in limited:  # one wait can cause another, but a chain of them has each ride at most once
        starts = _drive(problem, vehicle, stops, departure, held).starts
        for pair, first, second, shortest in limited:
            leaves = starts[second] - max(pair.max_ride, shortest)
            held[first] = max(held[first], float(leaves - problem.service[pair.first]))
    return held


def _drive(
    problem: "RoutingProblem",
    vehicle: VehicleType,
    stops: list[int],
    departure: float,
    held: list[float],
) -> Schedule:
    """The schedule for one departure. No service starts before the stop's time in `held`."""
    start, end = problem.ends(vehicle)
    opens, closes = problem.hard_windows
    now = departure
    arrivals = []
    starts = []
    service = float(problem.service[start])
    travel = problem.travel(vehicle)
    for (before, place), hold in zip(pairwise([start, *stops]), held):
        now += service + travel.duration(before, place)
        arrivals.append(now)
        starts.append(now := max(now, float(opens[place]), hold))
        service = problem.structure.service(problem, place)
    now += service
    now += travel.duration(stops[-1], end) if vehicle.returns else 0.0
    deadlines = np.append(closes[stops], problem.shift(vehicle)[1])
    return Schedule(departure, np.array([*arrivals, now]), np.array([*starts, now]), deadlines)


def _cheapest_delay(
    problem: "RoutingProblem", vehicle: VehicleType, stops: list[int], undelayed: Schedule
) -> float:
    """How much later to leave, for the least penalty under soft windows.

    The penalty is linear between the delays at which a stop begins to move or crosses an end of its
    window, so one of those is the cheapest. Among equals, the one that saves most waiting wins.
    """
    assert problem.soft is not None
    waits = undelayed.waits[:-1]
    starts = undelayed.starts[:-1]
    waited = waits.cumsum()
    max_wait = problem.soft.max_wait[stops]
    least = (waited - max_wait)[waits > max_wait].max(initial=0.0)
    least = max(least, min(undelayed.duration - vehicle.max_duration, waited[-1]))
    most = undelayed.slack
    if least >= most:
        return most
    edges = [waited + ends[stops] - starts for ends in (problem.earliest, problem.latest)]
    delays = np.unique(np.clip(np.concatenate([[least], waited, *edges]), least, most))
    delays = delays[np.isfinite(delays)]
    costs = np.array(
        [penalty(problem, stops, starts + np.maximum(delay - waited, 0)) for delay in delays]
    )
    equals = delays[costs <= costs.min() + TOLERANCE / 1000]
    return float(equals[np.minimum(equals, waited[-1]).argmax()])
