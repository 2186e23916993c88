"""Recomputes a plan from the input: its cost, its faults, and what results show of it."""

import math
from collections import defaultdict
from collections.abc import Collection
from itertools import chain
from typing import TYPE_CHECKING, Any

from tabukit import Assessment
from tabukit.plugins.problems.routing.model.check import faults, schedule, unserved
from tabukit.plugins.problems.routing.model.check.route_report import report_of
from tabukit.plugins.problems.routing.model.plans import stop_names
from tabukit.plugins.problems.routing.model.plans.vehicle_names import FleetNames
from tabukit.plugins.problems.routing.model.route import Route

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_MOST_NAMED = 50  # optional customers that the terminal names as left out


def assess(problem: "RoutingProblem", routes: tuple[Route, ...]) -> Assessment:
    """The assessment of some routes, each of which has its depot and vehicle type."""
    schedules = [
        schedule.of_route(problem, route.vehicle(problem), route.places(problem), route.departure)
        for route in routes
    ]
    names = FleetNames(problem)
    reports = [
        report_of(problem, route, times, names.stated(route.vehicle_type or 0))
        for route, times in zip(routes, schedules)
    ]
    days = defaultdict(list)  # by id, the days on which it is visited
    for route in routes:
        for id in route.stops:
            days[id].append(route.day or 1)
    structure = problem.structure
    unvisited = dict.fromkeys(
        place for place in problem.customers if problem.ids[place] not in days
    )
    absent = [  # a customer for each request that is left out
        leader
        for leader in structure.leaders(unvisited)
        if all(first in unvisited for first, *_ in structure.request(leader).options)
    ]
    reasons = unserved.explain(problem, routes, absent)
    all_faults = [
        f"route {number} {fault}"
        for number, (route, times) in enumerate(zip(routes, schedules), 1)
        for fault in faults.of_route(problem, route, times)
    ]
    all_faults += [*faults.of_fleet(problem, routes), *faults.of_visits(problem, days, reasons)]
    missed_prizes = [prize for prize in structure.prizes[absent].tolist() if prize < math.inf]
    lines = [_route_line(problem, report, number) for number, report in enumerate(reports, 1)]
    lines += _left_out_lines(problem, absent, reasons)
    details: dict[str, Any] = {"routes": reports, "unserved": list(reasons), "reasons": reasons}
    if structure.groups:
        details["not_chosen"] = _not_chosen(problem, unvisited, reasons)
        if details["not_chosen"]:
            lines.append(f"not chosen: {_listed(details['not_chosen'])}")
    if problem.constraints:
        details["constraints_in_force"] = [constraint.name for constraint in problem.constraints]
    if problem.numbered_by_row:
        traits = stop_names.traits_of(problem, stop_names.ids_in(routes))
        details["places"] = {id: own.as_json() for id, own in traits.items()}
    return Assessment(
        cost=math.fsum([*(report["cost"] for report in reports), *missed_prizes]),
        faults=tuple(all_faults),
        figures=_figures(problem, reports) | ({"left_out": len(absent)} if absent else {}),
        details=details,
        lines=tuple(lines),
    )


def _not_chosen(
    problem: "RoutingProblem", unvisited: Collection[int], reasons: dict[str, str]
) -> list[str]:
    """The ids of the stops that are not served because another member of their group is."""
    structure = problem.structure
    requests = (structure.request(group.places[0]) for group in structure.groups)
    options = (option for request in requests for option in request.options)
    idle = (option for option in options if all(place in unvisited for place in option))
    ids = (problem.ids[place] for place in sorted(chain.from_iterable(idle)))
    return [id for id in ids if id not in reasons]


def _listed(ids: list[str]) -> str:
    more = len(ids) - _MOST_NAMED
    return " ".join(ids[:_MOST_NAMED]) + f" and {more} more, whom a plan's file lists" * (more > 0)


def _left_out_lines(
    problem: "RoutingProblem", absent: list[int], reasons: dict[str, str]
) -> list[str]:
    """A line for each skipped customer, and one for all the optional ones that are left out."""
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
        named = _listed([problem.ids[place] for place in optional])
        why = f"at a cost of {math.fsum(prizes[optional]):.10g} in prizes"
        if problem.objective == "vehicles":
            why += "; fewer vehicles come before any cost"
        lines.append(f"left out as optional ({why}): {named}")
    return lines


def _figures(problem: "RoutingProblem", reports: list[dict[str, Any]]) -> dict[str, Any]:
    """The headline numbers of a plan, besides its cost."""
    figures = {
        "vehicles": len(reports),
        "distance": math.fsum(report["distance"] for report in reports),
    }
    if problem.soft:
        kept = [
            not (stop["early"] or stop["late"]) for report in reports for stop in report["stops"]
        ]
        figures["penalty"] = math.fsum(report["penalty"] for report in reports)
        figures["windows_kept"] = sum(kept) / len(kept) if kept else 1.0
    if costs := [report["time_cost"] for report in reports if "time_cost" in report]:
        figures["time_cost"] = math.fsum(costs)
    for name in (constraint.name for constraint in problem.constraints if constraint.is_cost):
        figures[name] = math.fsum(report["costs"][name] for report in reports)
    return figures


def _route_line(problem: "RoutingProblem", report: dict[str, Any], number: int) -> str:
    """A route as the terminal shows it."""
    notes = [f"day {report['day']}"] * problem.periodic
    notes += [f"depot {report['depot']}"] * (len(problem.depots) > 1)
    notes += filter(None, [report["vehicle"]])
    where = f" ({', '.join(notes)})" if notes else ""
    return f"route {number}{where}: {' '.join(_stop_label(problem, s) for s in report['stops'])}"


def _stop_label(problem: "RoutingProblem", stop: dict[str, Any]) -> str:
    """A stop's id, with its kind unless the id says it. A break has its time."""
    id, kind = str(stop["id"]), stop.get("kind", "")
    if kind == "break":
        return f"[{id} at {problem.show_time(stop['start'])}]"
    return id if id.endswith(kind) else f"{id}[{kind}]"
