"""The faults of a plan: each rule that it breaks, with who is involved and by how much."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from tabukit import TOLERANCE
from tabukit.plugins.problems.routing.model.check import loads, schedule
from tabukit.plugins.problems.routing.model.check.schedule import Schedule
from tabukit.plugins.problems.routing.model.route import Route, named
from tabukit.plugins.problems.routing.model.structure import Request

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


def of_route(problem: "RoutingProblem", route: Route, times: Schedule) -> Iterator[str]:
    """The faults of one route. Each continues a sentence that begins "route 3"."""
    vehicle = route.vehicle(problem)
    ids = problem.ids
    places = route.places(problem)
    travel = problem.travel(vehicle)
    for origin, target in pairwise(route.path(problem)):
        if travel.lacks_arc(origin, target):
            yield f"needs the missing arc {ids[origin]} to {ids[target]}"
    if not problem.structure.has_pairs_or_trips:  # otherwise `Cargo` checks the load
        yield from loads.faults("", problem.demands[places], vehicle.capacity, route)
    for constraint in problem.all_constraints:
        yield from constraint.faults(problem, route)
    if math.isfinite(times.duration):
        yield from _of_schedule(problem, route, times)


def _of_schedule(problem: "RoutingProblem", route: Route, times: Schedule) -> Iterator[str]:
    vehicle = route.vehicle(problem)
    places = route.places(problem)
    time, span = problem.show_time, problem.show_span
    opens, closes = problem.shift(vehicle)
    if (over := times.duration - problem.locks.max_duration(vehicle)) > TOLERANCE:
        yield (
            f"lasts {span(times.duration)}, over the limit of {span(vehicle.max_duration)}, so "
            f"{span(over)} too long for {named(route.stops)}"
        )
    if route.departure is not None and route.departure < opens - TOLERANCE:
        yield f"leaves at {time(route.departure)}, before its shift starts at {time(opens)}"
    elif route.departure is not None:
        released = schedule.first_release(problem, places)
        if route.departure < released - TOLERANCE:
            leaves = time(route.departure)
            yield f"leaves at {leaves}, before its goods are released at {time(released)}"
    late = times.starts - times.deadlines
    for stop in np.flatnonzero(late[:-1] > TOLERANCE).tolist():
        deadline = times.deadlines[stop]
        latest = min(problem.latest[places[stop]], deadline)
        grace = f", with {span(deadline - latest)} of grace" if deadline > latest else ""
        after = f", coming from {route.stops[stop - 1]}" if stop else ""
        yield (
            f"reaches {route.stops[stop]} at {time(times.starts[stop])}{after}, and its window "
            f"closes at {time(latest)}{grace}: {span(late[stop])} too late"
        )
    for pause in times.pauses:
        if (over := pause.start - pause.deadline) > TOLERANCE:
            yield (
                f"cannot start its break before {time(pause.start)}, and must by "
                f"{time(pause.deadline)}: {span(over)} too late"
            )
    if problem.soft:
        for id, wait, most in zip(route.stops, times.waits, problem.soft.max_wait[places]):
            if wait > most + TOLERANCE:
                yield f"waits {span(wait)} at {id}, over the limit of {span(most)}"
    if late[-1] > TOLERANCE:
        yield (
            f"ends at {time(times.starts[-1])}, and its shift at {time(closes)}, so "
            f"{span(late[-1])} too late for {named(route.stops)}"
        )


def of_fleet(problem: "RoutingProblem", routes: tuple[Route, ...]) -> Iterator[str]:
    """A fault for each type of vehicle that has more routes on a day than there are vehicles."""
    for (index, day), used in Counter(
        (route.vehicle_type or 0, route.day) for route in routes
    ).items():
        vehicle = problem.fleet[index]
        if used > vehicle.available:
            of_type = vehicle.name and f" of type {vehicle.name}"
            when = f" on day {day}" * bool(day)
            uses = f"uses {used} vehicles{of_type}{when}"
            yield f"depot {vehicle.depot} {uses}, and has {vehicle.count}"


def of_visits(
    problem: "RoutingProblem", days: Mapping[str, list[int]], reasons: Mapping[str, str]
) -> Iterator[str]:
    """The faults of customers that are visited too often, on the wrong days or not at all.

    By id, `days` has the days of each customer's visits, and `reasons` why one is left out.
    """
    for place in problem.customers:
        id = problem.ids[place]
        request = problem.structure.request(place)
        if place in problem.locks.done and id not in days:
            yield f"customer {id} is not visited, though it is done"
        elif place == request.leader:
            yield from _of_request(problem, request, days, reasons)
        if id not in days:
            continue
        if tuple(sorted(days[id])) not in problem.patterns[place]:
            if problem.periodic:
                yield f"customer {id} is visited on days {sorted(days[id])}, which is no pattern"
            else:
                yield f"customer {id} is visited {len(days[id])} times"


def _of_request(
    problem: "RoutingProblem",
    request: Request,
    days: Mapping[str, list[int]],
    reasons: Mapping[str, str],
) -> Iterator[str]:
    firsts = [problem.ids[first] for first, *_ in request.options]
    if len(served := [id for id in firsts if id in days]) > 1:
        yield f"customers {named(served)} are all visited, and only one of their group may be"
    if firsts[0] in reasons and request.prize == math.inf and not problem.skip_unservable:
        yield f"{subject(problem, request)} is not visited: {reasons[firsts[0]]}"


def subject(problem: "RoutingProblem", request: Request) -> str:
    """A request as the subject of a sentence, such as "customer 7"."""
    if len(request.options) > 1:
        return f"the group of {named([problem.ids[first] for first, *_ in request.options])}"
    ids = [problem.ids[place] for place in request.places]
    return f"customer {ids[0]}" if len(ids) == 1 else f"the shipment from {ids[0]} to {ids[1]}"
