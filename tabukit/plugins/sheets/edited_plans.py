"""A schedule read back as a plan, once a planner has edited it. Times and loads are ignored."""

import logging
from collections import defaultdict
from itertools import groupby
from typing import Any, NamedTuple

from tabukit import Problem
from tabukit.plugins.sheets.cells.ids import IdLookup
from tabukit.plugins.sheets.columns.headings import Vocabulary, folded
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import Cell, Grid, quoted, shown, text_of
from tabukit.routing import Route, RoutingProblem
from tabukit.tools import Findings

SCHEDULE = Vocabulary(route="route", id="id", vehicle="vehicle", day="day", stop="stop")
_TRAITS = "vehicle:"  # begins a note that tells a vehicle from others of its name
_LOG = logging.getLogger("tabukit")


class ScheduleRow(NamedTuple):
    """One row of the schedule, which is a call at a stop or a depot."""

    route: str
    id: str
    vehicle: str
    day: int | None
    number: int | None  # among the route's stops
    is_depot: bool  # where the route starts or ends, rather than a call on its way
    has_arrival: bool  # the depot that a route leaves from has none
    note: str


def plan_in(problem: Problem, grids: list[Grid]) -> tuple[Route, ...] | None:
    """The plan in the first grid that is a schedule; None if none is.

    Rows with the same `route` are visited in the order in which they stand. If the sheet has been
    sorted by some other column, the stop numbers give the order.
    """
    fitting = [grid for grid in grids if {"route", "id"} <= SCHEDULE.found_in(grid)]
    if not fitting or not isinstance(problem, RoutingProblem):
        return None
    findings = Findings()
    table = Table(fitting[0], SCHEDULE, "", findings)
    rows = _calls(problem, table)
    findings.raise_errors()
    calls = [call for call in rows if call.route and call.id]
    routes: dict[str, list[ScheduleRow]] = defaultdict(list)
    for call in calls:
        routes[call.route].append(call)
    if _was_sorted(calls, routes):
        _LOG.warning("note: the schedule has been sorted, so routes follow their stop numbers")
        for route_calls in routes.values():
            route_calls.sort(key=lambda call: (call.number or 0, call.has_arrival))
    else:
        routes = {
            name: _with_inserted_calls(problem, route_calls) for name, route_calls in routes.items()
        }
    # The problem reads it as it would a result file, which is where names are looked up.
    document = {
        "routes": [_route(name, route_calls) for name, route_calls in routes.items()],
        "places": {
            call.id: details
            for call, details in zip(rows, _place_details(table))
            if call.route and call.id
        },
    }
    return problem.decode(document)


def _calls(problem: RoutingProblem, table: Table) -> list[ScheduleRow]:
    places = IdLookup(problem.ids, "stop")
    depots = {problem.ids[place] for place in problem.depots}
    stations = {problem.ids[place] for place in problem.structure.stations}
    numbered_by_row = problem.numbered_by_row

    def identify(cell: Cell) -> str:
        """An unknown id is for the caller to judge: a check refuses it, and a start drops it."""
        position = places.index_of(cell)
        return text_of(cell) if position is None else problem.ids[position]

    def is_depot(id: str, kind: Cell, number: int | None) -> bool:
        """The row's type decides where its id cannot."""
        if id in stations:
            return folded(kind) == "depot" if kind is not None else number is None
        unreliable = numbered_by_row or id not in problem.places
        return folded(kind) == "depot" if unreliable and kind is not None else id in depots

    numbers = table.read("stop", _whole, None)
    # Breaks are worked out anew, so a row for one is no call, whatever a planner has called it.
    ids = [
        "" if folded(kind) in ("break", "rest") and number is None else id
        for id, kind, number in zip(table.read("id", identify, ""), _cells(table, "type"), numbers)
    ]
    columns = (
        table.read("route", text_of, ""),
        ids,
        [shown(cell) for cell in table.cells("vehicle")],
        table.read("day", _whole, None),
        numbers,
        map(is_depot, ids, _cells(table, "type"), numbers),
        [cell is not None for cell in _cells(table, "arrival")],
        map(shown, _cells(table, "note")),
    )
    return list(map(ScheduleRow, *columns))


def _with_inserted_calls(problem: RoutingProblem, calls: list[ScheduleRow]) -> list[ScheduleRow]:
    """A station's row that a planner has put among the stops is a call there, whatever its type.

    The last depot's row is the route's end even so, since stops may have been added below it.
    """
    depots = [index for index, call in enumerate(calls) if call.is_depot]
    stops = [index for index, call in enumerate(calls) if not call.is_depot]
    has_end = calls[0].is_depot and any(vehicle.returns for vehicle in problem.fleet)
    inserted = {
        index
        for index in depots[: -1 if has_end else None]
        if stops and stops[0] < index < stops[-1]
        if problem.places.get(calls[index].id) in problem.structure.stations
    }
    return [
        call._replace(is_depot=False) if index in inserted else call
        for index, call in enumerate(calls)
    ]


def _whole(cell: Cell) -> int | None:
    # pandas saves 1 as 1.0 in a column that has blanks.
    digits, _, decimals = text_of(cell).replace(",", ".").partition(".")
    if not digits.isdecimal() or len(digits) > 9 or decimals.strip("0"):
        raise ValueError(f"{quoted(cell)} must be a whole number")
    return int(digits)


def _index_of(table: Table, heading: str) -> int | None:
    return next((index for index, cell in enumerate(table.header) if folded(cell) == heading), None)


def _cells(table: Table, heading: str) -> list[Cell]:
    """The cells of an optional column, which are all blank if a planner has removed it."""
    index = _index_of(table, heading)
    return [None] * len(table) if index is None else table.cells(index)


def _numbers(table: Table, heading: str) -> list[float | None]:
    if (index := _index_of(table, heading)) is None:
        return [None] * len(table)
    number = table.number_parser(index)

    def parsed(cell: Cell) -> float | None:
        try:
            return None if cell is None else number(cell)
        except ValueError:
            return None

    return [parsed(cell) for cell in table.cells(index)]


def _place_details(table: Table) -> list[dict[str, Any]]:
    """By row, the name, position and demand, which identify a stop if ids are only row numbers."""
    axes = ("x", "y") if _index_of(table, "lon") is None else ("lon", "lat")
    points = zip(*(_numbers(table, axis) for axis in axes))
    return [
        {"name": shown(name), "point": () if None in point else point, "demand": demand or 0}
        for name, point, demand in zip(_cells(table, "name"), points, _numbers(table, "demand"))
    ]


def _was_sorted(calls: list[ScheduleRow], routes: dict[str, list[ScheduleRow]]) -> bool:
    """Whether the order of the rows is an accident of sorting, rather than a planner's choice.

    Sorting keeps each route's stop numbers, and scatters its stops outside its depot's rows.
    """
    stops = 0
    outside_depots = 0
    in_order = True
    complete = True
    for route_calls in routes.values():
        numbers = [call.number or 0 for call in route_calls if not call.is_depot]
        if 0 in numbers or len(set(numbers)) < len(numbers):
            return False
        depots = [index for index, call in enumerate(route_calls) if call.is_depot]
        if depots:
            last = depots[-1] if len(depots) > 1 else len(route_calls)
            outside_depots += sum(
                not c.is_depot and not depots[0] < index < last
                for index, c in enumerate(route_calls)
            )
            in_order &= not route_calls[depots[0]].has_arrival
        stops += len(numbers)
        in_order &= numbers == sorted(numbers)
        complete &= max(numbers, default=0) == len(numbers)
    interleaved = len(list(groupby(call.route for call in calls))) > len(routes)
    scattered = (outside_depots > 1 and 2 * outside_depots >= stops) or (complete and interleaved)
    return scattered and not in_order


def _route(name: str, calls: list[ScheduleRow]) -> dict[str, Any]:
    """A route as a result file has it.

    The depot's row names the vehicle and the day, since a moved row may keep its old ones.
    """
    depots = [call for call in calls if call.is_depot]
    first = min(depots, key=lambda call: call.has_arrival, default=calls[0])
    stops = [call for call in calls if not call.is_depot]
    numbers = [call.number for call in stops if call.number is not None]
    if numbers != sorted(numbers):
        _LOG.warning("note: route %s follows its rows, not its stop numbers", quoted(name))
    has_traits = first.note.casefold().startswith(_TRAITS)
    return {
        "depot": first.id if first.is_depot else None,
        "day": first.day,
        "vehicle": first.vehicle,
        "vehicle_traits": first.note[len(_TRAITS) :].strip() if has_traits else "",
        "stops": [{"id": call.id} for call in stops],
    }
