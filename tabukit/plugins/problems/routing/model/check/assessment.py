"""Recomputes a solution from the input. It shares no code with the search."""

import math
from collections import defaultdict
from collections.abc import Collection
from itertools import accumulate, chain, pairwise
from typing import TYPE_CHECKING, Any

from tabukit import TOLERANCE, Assessment
from tabukit.plugins.problems.routing.model.check import faults, schedule, unserved
from tabukit.plugins.problems.routing.model.check.schedule import Schedule
from tabukit.plugins.problems.routing.model.plans import stop_names
from tabukit.plugins.problems.routing.model.plans.vehicle_names import Mention, Roster
from tabukit.plugins.problems.routing.model.route import Route

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_MOST_NAMED = 50  # optional customers that the terminal names as left out


def assess(problem: "RoutingProblem", routes: tuple[Route, ...]) -> Assessment:
    schedules = [
        schedule.of_route(problem, one.vehicle(problem), one.places(problem), one.departure)
        for one in routes
    ]
    roster = Roster(problem)
    mentions = [roster.mention(route.vehicle_type or 0) for route in routes]
    reports = [_report(problem, *one) for one in zip(routes, schedules, mentions)]
    days = defaultdict(list)
    for route in routes:
        for id in route.stops:
            days[id].append(route.day or 1)
    structure = problem.structure
    unvisited = dict.fromkeys(one for one in problem.customers if problem.ids[one] not in days)
    absent = [  # a customer for each request that is left out
        leader
        for leader in structure.leaders(unvisited)
        if all(first in unvisited for first, *_ in structure.request(leader).options)
    ]
    reasons = unserved.explain(problem, routes, absent)
    broken = [
        f"route {number} {fault}"
        for number, (route, times) in enumerate(zip(routes, schedules), 1)
        for fault in faults.of_route(problem, route, times)
    ]
    broken += [*faults.of_fleet(problem, routes), *faults.of_visits(problem, days, reasons)]
    missed = [prize for prize in structure.prizes[absent].tolist() if prize < math.inf]
    lines = [_line(problem, report, number) for number, report in enumerate(reports, 1)]
    lines += _left_out(problem, absent, reasons)
    details: dict[str, Any] = {"routes": reports, "unserved": list(reasons), "reasons": reasons}
    if structure.groups:
        details["not_chosen"] = _not_chosen(problem, unvisited, reasons)
        lines += [f"not chosen: {_some(ids)}" for ids in [details["not_chosen"]] if ids]
    if problem.constraints:
        details["constraints_in_force"] = [constraint.name for constraint in problem.constraints]
    if problem.numbered_by_row:
        marks = stop_names.marks_of(problem, stop_names.ids_in(routes))
        details["places"] = {id: mark.as_json() for id, mark in marks.items()}
    return Assessment(
        cost=math.fsum([*(report["cost"] for report in reports), *missed]),
        faults=tuple(broken),
        figures=_figures(problem, reports) | ({"left_out": len(absent)} if absent else {}),
        details=details,
        lines=tuple(lines),
    )


def _not_chosen(
    problem: "RoutingProblem", unvisited: Collection[int], reasons: dict[str, str]
) -> list[str]:
    """The ids of the stops that another of their group stands in for."""
    structure = problem.structure
    options = (one for g in structure.groups for one in structure.request(g.places[0]).options)
    idle = (option for option in options if all(place in unvisited for place in option))
    ids = (problem.ids[place] for place in sorted(chain.from_iterable(idle)))
    return [id for id in ids if id not in reasons]


def _some(ids: list[str]) -> str:
    more = len(ids) - _MOST_NAMED
    return " ".join(ids[:_MOST_NAMED]) + f" and {more} more, whom a plan's file lists" * (more > 0)


def _left_out(problem: "RoutingProblem", absent: list[int], reasons: dict[str, str]) -> list[str]:
    """A line for each skipped customer, and one for the optional ones. The rest are faults."""
    prizes = problem.structure.prizes
    required = [problem.structure.request(one) for one in absent if prizes[one] == math.inf]
    optional = [place for place in absent if prizes[place] < math.inf]
    lines = [
        f"left out: {faults.subject(problem, one).removeprefix('customer ')}, because "
        f"{reasons[problem.ids[one.leader]]}"
        for one in required
        if problem.skip_unservable
    ]
    if optional:
        named = _some([problem.ids[place] for place in optional])
        why = f"at a cost of {math.fsum(prizes[optional]):.10g} in prizes"
        if problem.objective == "vehicles":
            why += "; fewer vehicles come before any cost"
        lines.append(f"left out as optional ({why}): {named}")
    return lines


def _report(
    problem: "RoutingProblem", route: Route, times: Schedule, mention: Mention
) -> dict[str, Any]:
    """A route as the JSON file holds it."""
    vehicle = route.vehicle(problem)
    places = route.places(problem)
    travel = problem.travel(vehicle)
    path = route.path(problem)
    cost = vehicle.fixed_cost + travel.cost(path)
    time_cost = schedule.cost_of_time(problem, route.vehicle_type or 0, places, times)
    costs: dict[str, float] = {}
    for one in (one for one in problem.constraints if one.is_cost):
        costs[one.name] = costs.get(one.name, 0.0) + one.cost(problem, route)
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
            stop["early"], stop["late"] = _past(opens, stop["start"]), _past(stop["start"], closes)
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
        "vehicle": mention.name,
        **({"vehicle_traits": mention.traits} if mention.traits else {}),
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
    """Give the stops that are not plain customers their `kind`. Where goods do not just leave the
    depot, add what is `on_board` after each stop, and return the most of each load."""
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
    """Give each stop that has several windows the one that it uses, or else misses last."""
    for stop, place in zip(stops, places):
        if len(spans := problem.clock_rules.windows.get(place, ())) > 1:
            fitting = (span for span in spans if not _past(stop["start"], span[1]))
            opens, closes = next(fitting, spans[-1])
            stop["window"] = [opens, closes if closes < math.inf else None]


def _past(time: float, reference: float) -> float:
    return time - reference if time > reference + TOLERANCE else 0.0


def _figures(problem: "RoutingProblem", reports: list[dict[str, Any]]) -> dict[str, Any]:
    figures = {"vehicles": len(reports), "distance": math.fsum(r["distance"] for r in reports)}
    if problem.soft:
        kept = [not (stop["early"] or stop["late"]) for r in reports for stop in r["stops"]]
        figures["penalty"] = math.fsum(report["penalty"] for report in reports)
        figures["windows_kept"] = sum(kept) / len(kept) if kept else 1.0
    if costs := [report["time_cost"] for report in reports if "time_cost" in report]:
        figures["time_cost"] = math.fsum(costs)
    for name in (one.name for one in problem.constraints if one.is_cost):
        figures[name] = math.fsum(report["costs"][name] for report in reports)
    return figures


def _line(problem: "RoutingProblem", report: dict[str, Any], number: int) -> str:
    notes = [f"day {report['day']}"] * problem.periodic
    notes += [f"depot {report['depot']}"] * (len(problem.depots) > 1)
    notes += filter(None, [report["vehicle"]])
    where = f" ({', '.join(notes)})" if notes else ""
    return f"route {number}{where}: {' '.join(_called(problem, s) for s in report['stops'])}"


def _called(problem: "RoutingProblem", stop: dict[str, Any]) -> str:
    """A stop's id, with its kind unless the id says it. A break has its time."""
    id, kind = str(stop["id"]), stop.get("kind", "")
    if kind == "break":
        return f"[{id} at {problem.show_time(stop['start'])}]"
    return id if id.endswith(kind) else f"{id}[{kind}]"
