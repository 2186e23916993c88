"""Warnings about plain numbers that are taken as minutes, but look like another unit."""

import math
import statistics
from collections.abc import Mapping

from tabukit.plugins.sheets.cells import times
from tabukit.plugins.sheets.columns.headings import unnumbered
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import quoted
from tabukit.plugins.sheets.problem.windows.time_entries import TimeEntry
from tabukit.routing import Column

NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "hhmm": "hhmm", "unix": "Unix time"}
_WEEK = 7 * times.DAY
_UNIX = 1e8  # 1973 as a Unix time, and two centuries in minutes
_LONG_SERVICE = 300  # five hours are rare, and five minutes in seconds are common


def check_times(entries: list[TimeEntry], certain: bool) -> None:
    """Check the unit of windows that are all plain numbers, where travel is in minutes.

    That is not `certain` if travel comes from a matrix, which may be in the windows' unit. A
    doubtful unit then gets a warning rather than an error.
    """
    given = [
        (entry.value, entry)
        for entry in entries
        if isinstance(entry.value, float) and 0 < entry.value < math.inf
    ]
    if not given or not (unit := _likely_unit([value for value, _ in given])):
        return
    first = given[0][1]
    if unit == "h" and not certain and not first.table.variants("lat"):
        return  # small numbers are usual in made-up problems
    if certain and unit == "h":
        first.error(
            "may be in hours or in minutes; say which with --time-unit h or --time-unit min, or "
            "write clock times such as 8:30"
        )
    elif certain and unit == "unix":
        first.error("looks like a Unix time, in seconds; if it is, give --time-unit unix")
    else:
        largest = max(given, key=lambda pair: pair[0])[1]
        first.table.findings.warn(
            largest.table.where,
            f"times such as {quoted(largest.cell)} are taken as minutes, "
            f"but look like {NAMES[unit]}",
            f"say which with --time-unit {unit} or --time-unit min",
        )


def _likely_unit(values: list[float]) -> str | None:
    """The unit that these times seem to have; None if minutes are plausible."""
    least = min(values)
    most = max(values)
    if most <= 24:
        return "h"
    if least > _UNIX:
        return "unix"
    if most > _WEEK or (most > 2 * times.DAY and not any(value % 300 for value in values)):
        return "s"
    if most < 3000 and all(value % 1 == 0 and value % 100 < 60 for value in values):
        # Planners choose quarters of an hour: 800 and 1130 are such as hhmm, but not as minutes.
        quarters = not any(value % 100 % 15 for value in values) and any(v % 15 for v in values)
        if most > times.DAY or (quarters and 500 <= least < most):
            return "hhmm"
    return None


def check_lengths(table: Table, in_minutes: bool, declared: Mapping[str, Column]) -> None:
    """Check the unit of the lengths of time that were plain numbers, or note the one they got.

    `declared` has the constraints' columns of lengths, by field.
    """
    for column, values in table.plain_lengths.items():
        title = repr(table.title(column))
        typical = statistics.median(values)
        is_service = column in table.variants("service")
        declaration = declared.get(unnumbered(str(column))[0])
        is_pause = (
            declaration is not None and declaration.default == 0
        )  # such as a break or a setup
        unit = None
        if table.time_unit not in (None, "min"):
            unit = times.unit_of_lengths(table.time_unit)
            other = f"{str(column).replace('_', ' ')} ({'h' if unit == 'min' else 'min'})"
            done = f"plain numbers in {title} are taken as {NAMES[unit]}"
            table.note(done, f"{table.option(column, other)} changes that")
            continue
        if typical > _WEEK or ((is_service or is_pause) and typical >= _LONG_SERVICE):
            unit = "s"
        elif max(values) <= _max_plausible_hours(column, declaration):
            unit = "h"
        elif is_service and typical < 1 and max(values) <= 2 and table.variants("lat"):
            unit = "h" if typical >= 0.05 else "days"  # a spreadsheet counts time in days
        if unit and in_minutes and not table.time_unit:
            option = table.option(column, f"{str(column).replace('_', ' ')} ({unit})")
            table.findings.warn(
                table.where,
                f"plain numbers in {title} are taken as minutes, but look like "
                f"{NAMES.get(unit, unit)}",
                f"give {option}, or --time-unit for all columns",
            )


def _max_plausible_hours(column: str | int, declared: Column | None) -> float:
    """Up to this value, a vehicle's limit or break is likelier in hours than in minutes."""
    if declared is None or declared.owner != "vehicle":
        return 24 if column == "max_duration" else 0
    return 24 if declared.default == math.inf else 1
