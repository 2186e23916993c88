"""Cordeau's format for periodic and multi-depot problems, with or without windows."""

import math

import attrs

from tabukit.parsing import Row, is_number, rows_of
from tabukit.plugins.problems.routing.formats import belhaiza
from tabukit.plugins.problems.routing.formats.ids import require_distinct
from tabukit.plugins.problems.routing.model.arguments.arrays import MOST_DAYS
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.tools import Findings, ranges

# A customer's row is `id x y service demand frequency count`, the patterns, and any window.
_PATTERN_COUNT = 6  # the column of the count
_FIRST_PATTERN = 7
# The types of problem, which the first number of a file gives.
_PERIODIC = (1, 5)
_MULTI_DEPOT = (2, 6)
_WITH_WINDOWS = (4, 5, 6)


def recognizes(text: str) -> bool:
    rows = rows_of(text, 20)[:2]
    numeric = all(is_number(word) for row in rows for word in row.words)
    alike = numeric and [len(row.words) for row in rows] in ([4, 2], [4])
    return alike and not belhaiza.recognizes(text)


def parse(text: str, name: str) -> RoutingProblem:
    header, *rows = rows_of(text)
    kind = header.whole(0, "the type")
    count = header.whole(1, "the number of vehicles", 1)
    customers = header.whole(2, "the number of customers")
    periods = header.whole(3, "the number of days or depots", 1)
    if kind not in (0, 4, *_PERIODIC, *_MULTI_DEPOT):
        raise header.error(f"the type must be 0, 1, 2, 4, 5 or 6, not {kind}")
    if kind in _PERIODIC and periods > MOST_DAYS:
        raise header.error(f"there can be at most {MOST_DAYS} days, not {periods}")
    depots = periods if kind in _MULTI_DEPOT else 1
    places = [row._replace(section="places") for row in rows[periods:] if row.words != ["EOF"]]
    if len(places) != customers + depots:
        depot_first = (
            kind in _MULTI_DEPOT and len(places) == customers + 1 and places[0].words[0] == "0"
        )
        hint = " The depot comes first, as in a periodic file: is the type 1 or 5?" * depot_first
        raise (places or [header])[-1].error(
            f"type {kind} with {customers} customers needs {customers + depots} rows of places, "
            f"and there are {len(places)}.{hint}"
        )
    ids = require_distinct(places)
    fleet = [_vehicles(row, count) for row in rows[:periods]]
    if kind in _MULTI_DEPOT:
        fleet = [attrs.evolve(one, depot=str(id)) for one, id in zip(fleet, ids[customers:])]
    elif len(set(fleet)) > 1:
        raise rows[periods - 1].error("limits that differ from day to day are not supported")
    windows = [_window(row, kind) for row in places]
    findings = Findings()
    restricted = [row.line for row in places[:customers] if _limits_depots(row, kind, depots)]
    if restricted:
        done = (
            f"any depot may serve the customers in lines {ranges(restricted)}, which list only some"
        )
        findings.warn("", done, "a choice of depots is not supported")
    return RoutingProblem(
        name=name,
        notes=findings.notes,
        ids=ids,
        coordinates=[(row.number(1, "x"), row.number(2, "y")) for row in places],
        service=[row.number(3, "the service time") for row in places],
        demands=[row.number(4, "the demand") for row in places],
        earliest=[earliest for earliest, _ in windows],
        latest=[latest for _, latest in windows],
        fleet=fleet[:depots],
        days=periods if kind in _PERIODIC else 1,
        patterns=[_patterns(row, periods) for row in places] if kind in _PERIODIC else None,
    )


def _limits_depots(row: Row, kind: int, depots: int) -> bool:
    """Whether a customer allows only some depots. In a multi-depot file, its patterns list them."""
    if kind not in _MULTI_DEPOT or len(row.words) <= _PATTERN_COUNT:
        return False
    return 0 < row.whole(_PATTERN_COUNT, "the number of visit patterns") < depots


def _vehicles(row: Row, count: int) -> VehicleType:
    duration, capacity = row.numbers("duration limit", "capacity")
    return VehicleType(count=count, capacity=capacity, max_duration=duration or math.inf)


def _window(row: Row, kind: int) -> tuple[float, float]:
    """A place's window. This also checks the row's length, which depends on its patterns."""
    timed = kind in _WITH_WINDOWS
    if not timed and kind not in _PERIODIC and len(row.words) <= _PATTERN_COUNT:
        return 0.0, math.inf
    end = _FIRST_PATTERN + row.whole(_PATTERN_COUNT, "the number of visit patterns")
    if len(row.words) != end + 2 * timed:
        raise row.error(
            f"in type {kind} this row needs {end + 2 * timed} values, not {len(row.words)}"
        )
    if not timed:
        return 0.0, math.inf
    return row.number(end, "the earliest time"), row.number(end + 1, "the latest time")


def _patterns(row: Row, days: int) -> list[list[int]]:
    """A customer's visit patterns, from bit masks in which day 1 is the highest bit.

    The column of the frequency is not read: it is redundant, and not always right.
    """
    count = row.whole(_PATTERN_COUNT, "the number of visit patterns")
    masks = [row.whole(_FIRST_PATTERN + index, "a visit pattern", 1) for index in range(count)]
    if any(mask >> days for mask in masks):
        raise row.error(f"the visit pattern {max(masks)} has more than {days} days")
    return [[day for day in range(1, days + 1) if mask >> (days - day) & 1] for mask in masks]
