"""A schedule read back as a plan, once a planner has edited it. Times and loads are ignored."""

import logging
from collections import Counter, defaultdict
from typing import NamedTuple

import attrs

from tabukit import InputError, Problem
from tabukit.plugins.sheets.findings import Findings
from tabukit.plugins.sheets.grid import Cell, Grid, quoted, text_of
from tabukit.plugins.sheets.headings import Vocabulary, plain
from tabukit.plugins.sheets.ids import Ids
from tabukit.plugins.sheets.table import Table
from tabukit.routing import Route, RoutingProblem

SCHEDULE = Vocabulary(route="route", id="id", vehicle="vehicle", day="day", stop="stop")
_LOG = logging.getLogger("tabukit")


class Call(NamedTuple):
    id: str
    vehicle: str
    day: int | None
    number: int | None


def plan_in(problem: Problem, grids: list[Grid]) -> list[Route] | None:
    """Rows with the same `route` are visited in the order in which they stand."""
    fitting = [grid for grid in grids if {"route", "id"} <= SCHEDULE.found_in(grid)]
    if not fitting or not isinstance(problem, RoutingProblem):
        return None
    findings, places = Findings(), Ids(problem.ids, "stop")
    table = Table(fitting[0], SCHEDULE, "", findings)

    def identify(cell: Cell) -> str:
        """An unknown id is for the caller to judge: a check refuses it, and a start drops it."""
        position = places.position(cell)
        return text_of(cell) if position is None else problem.ids[position]

    columns = (
        table.read("id", identify, ""),
        table.read("vehicle", text_of, ""),
        table.read("day", _whole, None),
        table.read("stop", _whole, None),
    )
    routes: dict[str, list[Call]] = defaultdict(list)
    for route, call in zip(table.read("route", text_of, ""), map(Call, *columns)):
        if route and call.id:
            routes[route].append(call)
    findings.raise_errors()
    used: Counter[tuple[int, int | None]] = Counter()
    return [_route(problem, name, calls, used) for name, calls in routes.items()]


def _whole(cell: Cell) -> int | None:
    if not (text := text_of(cell)).isdecimal() or len(text) > 9:
        raise ValueError(f"{quoted(cell)} must be a whole number")
    return int(text)


def _route(
    problem: RoutingProblem, name: str, calls: list[Call], used: Counter[tuple[int, int | None]]
) -> Route:
    """The depot's row names the vehicle and the day, since a moved row may keep its old ones."""
    depots = {problem.ids[place] for place in problem.depots}
    first = next((call for call in calls if call.id in depots), calls[0])
    stops = [call for call in calls if call.id not in depots]
    numbers = [call.number for call in stops if call.number is not None]
    if numbers != sorted(numbers):
        _LOG.warning("note: route %s follows its rows, not its stop numbers", quoted(name))
    depot = first.id if first.id in depots else None
    kinds = [
        kind
        for kind, one in enumerate(problem.fleet)
        if depot in (None, one.depot) and _same(first.vehicle, one.name)
    ]
    if not kinds and first.vehicle:
        home = f" at {quoted(depot)}" * (depot is not None)
        raise InputError(f"route {quoted(name)}: the fleet has no {quoted(first.vehicle)}{home}")
    kind = None
    if len({attrs.evolve(problem.fleet[one], count=None) for one in kinds}) == 1:
        kind = next((k for k in kinds if used[k, first.day] < problem.fleet[k].available), kinds[0])
        used[kind, first.day] += 1
    return Route([call.id for call in stops], depot, first.day, kind)


def _same(written: str, name: str) -> bool:
    names = {plain(one).removeprefix("'").replace(";'", ";") for one in (written, name)}
    return not written or len(names) == 1
