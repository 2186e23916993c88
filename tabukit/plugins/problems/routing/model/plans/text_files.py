"""The plan files of the literature: CVRPLIB's and SINTEF's .sol, Cordeau's .res, TSPLIB's tours."""

import re
from bisect import bisect_left
from itertools import accumulate
from typing import TYPE_CHECKING, cast

from tabukit import InputError, Problem, Result
from tabukit.parsing import Row, is_number, note_wrong_cost, rows_of
from tabukit.plugins.problems.routing.model.route import Route

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_ROUTE = re.compile(r"(?i)route\s*#?\s*(\d{1,12})\s*:(.*)")
_COST = re.compile(r"(?i)(?:total |solution )?cost\s*[:=]?\s*(\S+)")
_NUMBER = re.compile(r"0|[1-9][0-9]{0,17}")  # 007 is a name, and not the same as 7
_UNLIMITED_COUNT = 10_000  # the vehicle numbers that a type without a count takes up


def from_text(problem: "RoutingProblem", text: str) -> tuple[Route, ...]:
    """The routes of a .sol, .res or tour file. A stated cost that is wrong gets a note."""
    rows = rows_of(text)
    routes = _routes_in(problem, rows)
    stated = [found[1] for row in rows if (found := _COST.fullmatch(" ".join(row.words)))]
    if stated or len(rows[0].words) == 1:  # a .res file begins with its cost
        note_wrong_cost(problem, routes, stated[-1] if stated else rows[0].words[0])
    return routes


def _routes_in(problem: "RoutingProblem", rows: list[Row]) -> tuple[Route, ...]:
    if listed := [(row, found) for row in rows if (found := _ROUTE.match(" ".join(row.words)))]:
        ids = dict(zip(_sol_numbers(problem), problem.ids))
        return tuple(
            _from_sol(problem, Row(row.line, found[2].split()), int(found[1]), ids)
            for row, found in listed
        )
    for index, row in enumerate(rows):
        if row.words[0].upper().startswith("TOUR_SECTION"):
            return _from_tour(problem, rows[index + 1 :])
    if len(rows[0].words) == 1 and is_number(rows[0].words[0]):
        return tuple(_from_res(problem, row) for row in rows[1:])
    if rows[0].words[0].lower() == "cost":
        return ()
    raise InputError(
        "this is not a plan. Known formats: tabukit's JSON, which must begin with {; a schedule "
        "with the columns route and id; .sol, .res and .tour"
    )


def _sol_numbers(problem: "RoutingProblem") -> list[int]:
    """The number that a .sol file gives each place. A depot that comes first is number 0."""
    numbered = all(_NUMBER.fullmatch(id) for id in problem.ids)
    if numbered and (problem.ids[0] == "0" or 0 not in problem.depots):
        return [int(id) for id in problem.ids]
    return list(range(len(problem.ids)))


def _last_vehicle_numbers(problem: "RoutingProblem") -> list[int]:
    """For each type, the number of its last vehicle.

    A .sol file counts through the fleet from 1.
    """
    return list(
        accumulate(int(min(vehicle.available, _UNLIMITED_COUNT)) for vehicle in problem.fleet)
    )


def _from_sol(problem: "RoutingProblem", row: Row, vehicle: int, ids: dict[int, str]) -> Route:
    vehicle_type = (
        bisect_left(_last_vehicle_numbers(problem), vehicle) if len(problem.fleet) > 1 else 0
    )
    if vehicle_type == len(problem.fleet):
        raise row.error(f"the fleet has no vehicle {vehicle}")
    numbers = [row.whole(index, "a customer") for index in range(len(row.words))]
    for number in numbers:
        if number not in ids:
            raise row.error(f"there is no customer {number}")
    return Route([ids[number] for number in numbers], vehicle_type=vehicle_type)


def _from_tour(problem: "RoutingProblem", rows: list[Row]) -> tuple[Route, ...]:
    tour = [word for row in rows for word in row.words if word.upper() not in ("-1", "EOF")]
    if (depot := problem.fleet[0].depot) not in tour:
        raise InputError(f"the tour does not pass through {depot}")
    cut = tour.index(depot)
    return (Route(tour[cut + 1 :] + tour[:cut]),)


def _from_res(problem: "RoutingProblem", row: Row) -> Route:
    """A row is the day or depot, the vehicle, the duration, the load, and the path."""
    period = row.whole(0, "the day or depot", 1)
    stops = [word for word in row.words[4:] if not word.startswith("(")][1:-1]
    if problem.periodic:
        return Route(stops, day=period)
    return Route(stops, vehicle_type=period - 1)


def objection_to_sol(problem: Problem) -> str | None:
    """Why a .sol file cannot hold the problem's plans, or None if it can."""
    if problem.kind != "routing":
        return "a .sol file holds routes only"
    return "a .sol file cannot hold days" if cast("RoutingProblem", problem).periodic else None


def to_sol(result: Result) -> bytes:
    """The content of a .sol file. With several depots or vehicle types, a route's number is that of
    its vehicle."""
    problem = cast("RoutingProblem", result.problem)
    numbers = _sol_numbers(problem)
    last_used = [0, *_last_vehicle_numbers(problem)]
    lines = []
    for route in sorted(result.solution, key=lambda route: route.vehicle_type):
        last_used[route.vehicle_type] += 1
        stops = " ".join(str(numbers[problem.places[id]]) for id in route.stops)
        lines.append(f"Route #{last_used[route.vehicle_type]}: {stops}\n")
    lines.append(f"Cost {result.cost:.12g}\n")
    return "".join(lines + ["Infeasible\n"] * (not result.feasible)).encode()
