"""Derives the locks from a plan that has been followed so far."""

import json
from collections.abc import Mapping
from itertools import pairwise, takewhile
from os import PathLike
from pathlib import Path
from typing import Any

from tabukit import InputError, Result, tools
from tabukit.plugins.problems.routing.model.arguments.arrays import LARGEST
from tabukit.plugins.problems.routing.model.check import schedule
from tabukit.plugins.problems.routing.model.locks import Lock, has_depot_goods
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import OrphanedRoute, Route, adapt
from tabukit.plugins.problems.routing.replanning import under_way
from tabukit.plugins.problems.routing.replanning.done import Done


def replan(problem: RoutingProblem, plan: Any, now: Any) -> RoutingProblem:
    """The problem of planning the rest of a day, if a plan has been followed until now.

    What the plan has done or begun by then is locked. If the problem's own `Done` columns say what
    is done, they hold instead.

    Args:
        problem: The whole day's problem. It may have gained or lost stops since the plan was made.
        plan: A `Result`, a list of routes, or the path of a plan's file.
        now: The present time: a number in the problem's unit, or text such as `"11:30"` or
            `"2026-03-02 11:30"`.

    Returns:
        A copy of the problem with the locks. Its plans still cover the whole day.

    Raises:
        InputError: If the problem has several days, or a vehicle that has left is no longer in the
            fleet.
    """
    if not isinstance(problem, RoutingProblem):
        raise InputError(f"only a routing problem can be planned again, not {problem!r}")
    later = problem.configure(now=now, under_way="")
    if any(isinstance(one, Done) and one.has_reports for one in later.constraints):
        return later
    whole_day = later.configure(now="")
    time = later.locks.now
    solution = tools.solution_of(whole_day, plan)[0]
    stated = _stated_times(plan, solution)
    for route in solution:
        if (
            isinstance(route, OrphanedRoute)
            and stated.get(route.stops[0], {}).get("left", 0) < time
        ):
            raise InputError(f"a route of the plan has begun, but {route.reason}")
    locks = [_lock_of(whole_day, route, stated, time) for route in adapt(whole_day, solution)]
    return later.configure(under_way=under_way.encoded(whole_day, filter(None, locks)))


def _lock_of(
    problem: RoutingProblem, route: Route, stated: Mapping[str, Any], now: float
) -> Lock | None:
    """What a route has done by `now`, or None if it has not started.

    A vehicle that is on its way to a customer still serves that customer.
    """
    vehicle = route.vehicle(problem)
    places = route.places(problem)
    structure = problem.structure
    planned = schedule.of_route(problem, vehicle, places, route.departure)
    customers = [
        position for position, place in enumerate(places) if place not in structure.stations
    ]
    stated_at = {position: stated.get(route.stops[position], {}) for position in customers}
    last_done = max(
        (position for position in customers if stated_at[position].get("done")), default=-1
    )
    if not customers or (
        last_done < 0 and stated_at[customers[0]].get("left", planned.departure) >= now
    ):
        return None
    ends = [
        stated_at.get(position, {}).get("start", float(planned.starts[position]))
        + problem.clock_rules.setup(before, place)
        + structure.service(problem, place)
        for position, (before, place) in enumerate(pairwise([problem.ends(vehicle)[0], *places]))
    ]
    unfinished = [
        position for position in customers if position >= last_done and ends[position] >= now
    ]
    count = 1 + (unfinished[0] if unfinished else customers[-1])
    trip = takewhile(lambda place: not structure.ends_trip(place), places[count:])
    return Lock(
        vehicle=problem.locks.origins[route.vehicle_type or 0],
        places=places[:count],
        times=ends[:count],
        loaded=[one for one in trip if one not in problem.depots and has_depot_goods(problem, one)],
        finished=not unfinished and vehicle.returns,
    )


def _stated_times(plan: Any, solution: Any) -> dict[str, dict[str, float]]:
    """By id, what a result says of a stop: its `start`, when its vehicle `left` the depot, and
    whether it was `done`.

    These are preferred to a new schedule, since the changed problem may time the routes otherwise.
    """
    details: Any = plan.assessment.details if isinstance(plan, Result) else {}
    if isinstance(plan, str | PathLike) and Path(plan).suffix.lower() != ".xlsx":
        try:
            details = json.loads(tools.read_text(Path(plan)))
        except ValueError:  # a plan of another format, whose times are worked out
            return {}
    routes = details.get("routes") if isinstance(details, Mapping) else None
    stated = {}
    for route, own in zip(solution, routes or ()):
        stops = [one for one in own.get("stops", ()) if one.get("kind") != "break"]
        for id, stop in zip(route.stops, stops):
            times = {
                "start": stop.get("start"),
                "left": own.get("departure"),
                "done": stop.get("done"),
            }
            stated[id] = {name: one for name, one in times.items() if _is_time(one)}
    return stated


def _is_time(value: Any) -> bool:
    return isinstance(value, int | float) and 0 <= value <= LARGEST
