"""The times, loads and costs of one route, as a result holds them."""

import math
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any

from tabukit import TOLERANCE
from tabukit.plugins.problems.routing.model.check import schedule
from tabukit.plugins.problems.routing.model.check.schedule import Schedule
from tabukit.plugins.problems.routing.model.plans.vehicle_names import StatedVehicle
from tabukit.plugins.problems.routing.model.route import Route

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


def report_of(
    problem: "RoutingProblem", route: Route, times: Schedule, stated: StatedVehicle
) -> dict[str, Any]:
    """A route as the JSON file holds it."""
    vehicle = route.vehicle(problem)
    places = route.places(problem)
    travel = problem.travel(vehicle)
    path = route.path(problem)
    cost = vehicle.fixed_cost + travel.cost(path)
    time_cost = schedule.cost_of_time(problem, route.vehicle_type or 0, places, times)
    costs: dict[str, float] = {}
    for constraint in (one for one in problem.constraints if one.is_cost):
        name = constraint.name
        costs[name] = costs.get(name, 0.0) + constraint.cost(problem, route)
    cost += math.fsum(costs.values())
    penalty = schedule.penalty(problem, places, times.starts[:-1])
    loads = list(accumulate(problem.demands[places].tolist()))
    columns = route.stops, times.arrivals.tolist(), times.starts.tolist(), loads
    stops: list[dict[str, Any]] = [
        dict(zip(("id", "arrival", "start", "load"), row)) for row in zip(*columns)
    ]
    carried = _mark_goods(problem, route, stops)
    for stop in stops[: problem.locks.locked_count(route.vehicle_type or 0)]:
        stop["done"] = True
    if problem.soft:
        for stop, place in zip(stops, places):
            opens = float(problem.earliest[place])
            closes = float(problem.latest[place])
            stop["early"] = _time_after(opens, stop["start"])
            stop["late"] = _time_after(stop["start"], closes)
    for stop, arc in zip(stops, pairwise(path) if problem.clock_rules.setups.any() else ()):
        stop["setup"] = problem.clock_rules.setup(*arc)
    _mark_windows(problem, places, stops)
    ends_with_break = vehicle.returns and times.arrivals[-1] < times.starts[-1] - TOLERANCE
    for pause in reversed(times.pauses):
        taken = {"id": pause.name, "kind": "break", "start": pause.start, "length": pause.length}
        stops.insert(pause.after, taken)
    lines = {one.name: one.describe(problem, route) for one in problem.constraints}
    return {
        "depot": route.depot,
        "end": vehicle.end if vehicle.returns else None,
        "day": route.day,
        "vehicle_type": problem.locks.origins[route.vehicle_type or 0],
        "vehicle": stated.name,
        **({"vehicle_traits": stated.traits} if stated.traits else {}),
        "departure": times.departure,
        "duration": times.duration,
        **({"end_arrival": float(times.arrivals[-1])} if ends_with_break else {}),
        "distance": travel.length(path),
        **({"penalty": penalty} if problem.soft else {}),
        **({"time_cost": time_cost} if vehicle.time_cost or vehicle.work_cost else {}),
        **({"costs": costs} if costs else {}),
        "cost": cost + time_cost + penalty,
        "load": carried.pop("", loads[-1]),
        "loads": {name: math.fsum(one[places]) for name, one in problem.loads.items()} | carried,
        **({"constraints": lines} if any(lines.values()) else {}),
        "stops": stops,
    }


def _mark_goods(
    problem: "RoutingProblem", route: Route, stops: list[dict[str, Any]]
) -> dict[str, float]:
    """Give the stops that are not plain customers their `kind`.

    Where goods are also taken on along the way, add what is `on_board` after each stop, and return
    the peak of each load by its name.
    """
    structure = problem.structure
    for stop, place in zip(stops, () if structure.is_plain else route.places(problem)):
        if place in structure.stations:
            stop["kind"] = structure.stations[place].kind
        elif pair := structure.pair_of.get(place):
            stop["kind"] = "pickup" if place == pair.first else "delivery"
    if not (structure.has_pairs_or_trips or structure.returned):
        return {}
    carried = {name: problem.on_board(route, name) for name in ("", *problem.loads)}
    for stop, amount in zip(stops, carried[""][1:]):
        stop["on_board"] = amount
    return {name: max(amounts) for name, amounts in carried.items()}


def _mark_windows(
    problem: "RoutingProblem", places: list[int], stops: list[dict[str, Any]]
) -> None:
    """Give each stop that has several windows the one that it uses, or the last if it is late."""
    for stop, place in zip(stops, places):
        if len(spans := problem.clock_rules.windows.get(place, ())) > 1:
            fitting = (span for span in spans if not _time_after(stop["start"], span[1]))
            opens, closes = next(fitting, spans[-1])
            stop["window"] = [opens, closes if closes < math.inf else None]


def _time_after(time: float, reference: float) -> float:
    """By how much a time is after the `reference`, or 0 if it is not."""
    return time - reference if time > reference + TOLERANCE else 0.0
