"""The times at which a vehicle reaches the places of its route."""

import math
from collections.abc import Iterator
from itertools import pairwise, takewhile
from typing import TYPE_CHECKING

import attrs
import numpy as np

from tabukit import TOLERANCE
from tabukit.plugins.problems.routing.model.check.clock_walk import Day, Pause
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.geometry import Array
from tabukit.plugins.problems.routing.model.structure import Pair

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


@attrs.frozen(eq=False)
class Schedule:
    """The arrays have an entry for each stop, and a last one for the end of the route."""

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
        return np.array([s - a if s > a else 0.0 for a, s in zip(self.arrivals, self.starts)])

    @property
    def slack(self) -> float:
        """How much later it could leave without making a stop late, or later."""
        rooms = [d - s if d > s else 0.0 for s, d in zip(self.starts, self.deadlines)]
        return float((self.waits.cumsum() + rooms).min())


def of_route(
    problem: "RoutingProblem", vehicle: VehicleType, stops: list[int], departure: float | None
) -> Schedule:
    """Under hard windows the vehicle leaves as much later as saves waiting. Under soft ones it
    leaves at the given time, or else at the cheapest that is allowed."""
    opens = problem.shift(vehicle)[0]
    departure_given = departure is not None
    departure = opens if departure is None else departure
    held = [0.0] * len(stops)
    if problem.structure.has_forced_waits:
        departure = max(departure, first_release(problem, stops))
        held = _held_back(problem, vehicle, stops, departure)
    if problem.clock_rules.in_force and _has_its_arcs(problem, vehicle, stops):
        return _under_clock_rules(problem, vehicle, stops, departure, held)
    first = _drive(problem, vehicle, stops, departure, held)
    if problem.soft is None:
        delay = min(first.slack, float(first.waits.sum()))
    elif not departure_given and math.isfinite(first.duration):
        delay = _cheapest_delay(problem, vehicle, stops, first)
    else:
        delay = 0.0
    return _drive(problem, vehicle, stops, first.departure + delay, held) if delay > 0 else first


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
    kind = next(index for index, one in enumerate(problem.fleet) if one is vehicle)
    departure, calls, pauses = Day(problem, kind, stops, held).shortest(opens)
    arrivals, starts, deadlines = np.array(calls).T
    return Schedule(departure, arrivals, starts, deadlines, tuple(pauses))


def cost_of_time(problem: "RoutingProblem", kind: int, stops: list[int], times: Schedule) -> float:
    """What a type of vehicle, by its position in the fleet, pays for the duration and the work."""
    vehicle = problem.fleet[kind]
    rules = problem.clock_rules
    cost = vehicle.time_cost * times.duration if vehicle.time_cost else 0.0
    if vehicle.work_cost:
        start = problem.ends(vehicle)[0]
        work = [problem.service[start], *(rules.setup(*arc) for arc in pairwise([start, *stops]))]
        work += [problem.structure.service(problem, place) for place in stops]
        work += [one.length for one in rules.breaks[kind] if one.always]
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
    """When the goods are released that these stops need before the next reload."""
    trip = takewhile(lambda place: not problem.structure.ends_trip(place), stops)
    return float(problem.structure.release[list(trip)].max(initial=0.0))


def rides(
    problem: "RoutingProblem", vehicle: VehicleType, stops: list[int]
) -> Iterator[tuple[Pair, int, int, float]]:
    """Each pair on a route whose ride is limited: the positions of its two stops, and how long
    the ride takes without any waiting."""
    structure = problem.structure
    positions = {place: at for at, place in enumerate(stops)}
    for first, place in enumerate(stops):
        pair = structure.pair_of.get(place)
        if pair and pair.max_ride < math.inf and first < positions.get(pair.second, -1):
            way = stops[first : positions[pair.second] + 1]
            times = [problem.travel(vehicle).driving_time(way)]
            times += [structure.service(problem, one) for one in way[1:-1]]
            yield pair, first, positions[pair.second], math.fsum(times)


def _held_back(
    problem: "RoutingProblem", vehicle: VehicleType, stops: list[int], departure: float
) -> list[float]:
    """A reload waits for the goods of its trip, and a pickup until its ride can be short enough."""
    held = [
        first_release(problem, stops[at + 1 :]) if problem.structure.ends_trip(place) else 0.0
        for at, place in enumerate(stops)
    ]
    limited = [ride for ride in rides(problem, vehicle, stops) if math.isfinite(ride[-1])]
    for _ in limited:  # one wait can cause another, but each ride is in such a chain once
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
    """`held` has a time for each stop before which its service does not start."""
    (start, end), (opens, closes) = problem.ends(vehicle), problem.hard_windows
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
    problem: "RoutingProblem", vehicle: VehicleType, stops: list[int], first: Schedule
) -> float:
    """The penalty is linear between the delays at which a stop begins to move or crosses an end
    of its window, so one of those is the cheapest. Of equals, the one that saves most waiting."""
    assert problem.soft is not None
    waits = first.waits[:-1]
    starts = first.starts[:-1]
    waited = waits.cumsum()
    max_wait = problem.soft.max_wait[stops]
    least = (waited - max_wait)[waits > max_wait].max(initial=0.0)
    least = max(least, min(first.duration - vehicle.max_duration, waited[-1]))
    most = first.slack
    if least >= most:
        return most
    edges = [waited + ends[stops] - starts for ends in (problem.earliest, problem.latest)]
    delays = np.unique(np.clip(np.concatenate([[least], waited, *edges]), least, most))
    delays = delays[np.isfinite(delays)]
    costs = np.array([penalty(problem, stops, starts + np.maximum(d - waited, 0)) for d in delays])
    equals = delays[costs <= costs.min() + TOLERANCE / 1000]
    return float(equals[np.minimum(equals, waited[-1]).argmax()])
