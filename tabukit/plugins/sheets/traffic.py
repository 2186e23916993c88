"""The table of speeds by hour, as shares of the usual speed through one day."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from tabukit import InputError
from tabukit.plugins.sheets import leftovers, numbers, spans, times
from tabukit.plugins.sheets.grid import Cell, Grid, quoted, shown, text_of
from tabukit.plugins.sheets.headings import Vocabulary, heading
from tabukit.plugins.sheets.table import Table
from tabukit.plugins.sheets.timeline import Timeline
from tabukit.plugins.sheets.times import DAY
from tabukit.tools import Findings

_MOST_ROWS = 1440
_LEAST_SHARE = 1e-3
_KM_AN_HOUR = {"km/h": 1.0, "mph": 1.609344}
_UNITS = {
    "km/h": re.compile(r"(?i)km ?(?:[/_p]|per)? ?h(?:ou)?r?|kph"),
    "mph": re.compile(r"(?i)mph|miles per hour"),
    "%": re.compile(r"(?i)%|per ?cent(?:age)?|pct"),
    "share": re.compile(r"(?i)share|factor|fraction"),
}


class Day(NamedTuple):
    shares: dict[float, float]  # from each minute of the day until the next
    usual: float | None  # the speed in km/h that they are shares of, if the table has such speeds


class _Period(NamedTuple):
    start: float
    end: float | None  # None: until the next starts
    row: int


def as_columns(given: Any) -> Any:
    """A dict or a series of speeds by time as a table. Anything else stays as it is."""
    if isinstance(given, Mapping) or (hasattr(given, "items") and not hasattr(given, "columns")):
        rows = list(given.items())
        if all(isinstance(one, str) or not hasattr(one, "__len__") for _, one in rows):
            return {"from": [time for time, _ in rows], "speed": [one for _, one in rows]}
    return given


def fits(
    grid: Any, vocabulary: Vocabulary, is_asked_for: bool, where: str, findings: Findings
) -> bool:
    """Whether it is a table of speeds. A sheet that merely has the name may be something else."""
    if isinstance(grid, Grid) and {"start", "speed"} <= vocabulary.found_in(grid):
        return True
    needed = "the speeds by hour need the columns from and speed; see --column"
    if is_asked_for:
        raise InputError(needed)
    findings.warn(where, "ignored, so there is no traffic", needed)
    return False


def read(table: Table, speed: float | None) -> Day | None:
    """None if the table has errors. `speed` is the usual one in km/h, if the user gave it."""
    if not 0 < len(table) <= _MOST_ROWS:
        raise InputError(f"the speeds by hour must have from 1 to {_MOST_ROWS:,} rows")
    errors = len(table.findings.errors)
    periods = _periods(table)
    speeds, in_km = _speeds(table)
    if len(table.findings.errors) > errors:
        return None
    rows = _through_the_day(table, periods)
    usual = _usual(table, speeds, speed, None in rows.values()) if in_km else None
    shares = [one / (usual or 1.0) for one in speeds]
    for row, (share, cell) in enumerate(zip(shares, table.peek("speed"))):
        if share > 1:
            most = f"--speed, {usual:g} km/h" if usual else "100%"
            table.error(row, "speed", f"{quoted(cell)} is above {most}, the speed on clear roads")
        elif share < _LEAST_SHARE:
            table.error(row, "speed", f"{quoted(cell)} must be at least 0.1% of the usual speed")
    if len(table.findings.errors) > errors:
        return None
    _note_long_rows(table, periods, shares)
    leftovers.report(table, "traffic", set())
    return Day({time: 1.0 if row is None else shares[row] for time, row in rows.items()}, usual)


def share_the_clock(timeline: Timeline, table: Table, in_minutes: bool) -> None:
    """Speeds go by the time of day, so the other times must."""
    if not timeline.given:
        timeline.clock = True
        done = (
            "there are no shifts or windows, so vehicles may leave at midnight, before any traffic"
        )
        table.findings.warn(table.where, done, "give the depot or the fleet an earliest time")
    elif not timeline.clock and not in_minutes:
        done = "the problem's times are plain numbers, and are taken as minutes from midnight"
        table.findings.warn(table.where, done, "write clock times, or give --time-unit")


def _periods(table: Table) -> list[_Period]:
    def ends(cell: Cell) -> tuple[Cell, Cell]:
        return (isinstance(cell, str) and spans.halves(cell, required=False)) or (cell, None)

    cells = table.read("start", ends, (None, None), required=True)
    closings = table.read("end", lambda cell: cell, None)
    unit = _unit_of_times(table, [*(one for pair in cells for one in pair), *closings])
    periods: list[_Period] = []
    for row, ((first, last), closing) in enumerate(zip(cells, closings)):
        column = "start"
        try:
            if first is None:
                continue
            start = _minute(table, first, unit) % DAY
            if closing is not None:
                if last is not None:
                    raise ValueError(f"this is a span, and {table.title('end')!r} has an end too")
                column, last = "end", closing
            end = None if last is None else _minute(table, last, unit)
            if end == start > 0:
                raise ValueError(f"{quoted(last)} is the start too; the period must have a length")
            periods.append(_Period(start, end if end is None or end > start else end + DAY, row))
        except ValueError as error:
            table.error(row, column, str(error))
    return sorted(periods, key=lambda one: one.start)


def _unit_of_times(table: Table, cells: list[Cell]) -> str:
    """That of the plain numbers among the times."""
    stated = table.time_unit_of("start") or table.time_unit
    if stated and stated != "unix":
        return stated
    plain = [float(text) for text in map(shown, cells) if re.fullmatch(r"\d+(\.\d+)?", text)]
    if any(plain) and max(plain) <= 1 and any(value % 1 for value in plain):
        table.note("times that are plain numbers are taken as Excel's, in days")
        return "d"
    if any(plain) and "hour" not in heading(shown(table.header[table.columns["start"]])).key:
        table.note("times that are plain numbers are taken as hours", "see --time-unit")
    return "h"


def _minute(table: Table, cell: Cell, unit: str) -> float:
    if (moment := times.moment(cell)) is not None:
        if moment.dates or moment.offset is not None:
            raise ValueError(f"{quoted(cell)} must be a time alone, since speeds repeat each day")
        minutes = moment.minutes or 0.0
    else:
        try:
            value = table.number("start")(cell)
        except ValueError:
            raise ValueError(f"{quoted(cell)} is not a time of day, such as 7:30") from None
        if unit == "hhmm":
            minutes = value // 100 * 60 + value % 100 if value % 100 < 60 else -1.0
        else:
            minutes = round(value * times.MINUTES.get(unit, 60.0), 2)
    if not 0 <= minutes <= DAY:
        raise ValueError(f"{quoted(cell)} must be a time from 0:00 to 24:00, such as 7:30")
    return minutes


def _unit_in(text: str) -> str:
    return next((unit for unit, pattern in _UNITS.items() if pattern.search(text)), "")


def _speeds(table: Table) -> tuple[list[float], bool]:
    """By row, the shares or else the speeds in km/h, and whether they are the latter."""
    at = table.columns["speed"]
    number = table.number("speed")
    stated = _unit_in(shown(table.meaning(at))) or _unit_in(shown(table.header[at]))

    def parse(cell: Cell) -> tuple[float, str]:
        unit = _unit_in(text_of(cell))
        bare = _UNITS[unit].sub("", cell).strip() if unit else cell
        return numbers.within(number(bare), cell), unit

    values = table.read("speed", parse, (0.0, "share"), required=True)
    bare = [value for value, unit in values if not unit]
    if stated == "%" and 0 < max(bare, default=0) <= 1:  # as a workbook stores what it shows as 60%
        table.note(f"no value of {table.title(at)!r} is above 1, so 1 is taken as 100%")
        stated = "share"
    if not stated and max(bare, default=0) > 1:
        options = " or ".join(table.option(at, f"speed ({unit})") for unit in ("km/h", "%"))
        message = (
            f"these may be km/h or percentages; put the unit in the heading, or give {options}"
        )
        table.findings.error(table.where, table.header_row, table.title(at), message)
    units = [unit or stated for _, unit in values]
    in_km = units[0] in _KM_AN_HOUR
    for row, ((value, _), unit) in enumerate(zip(values, units)):
        if value and values[0][0] and (unit in _KM_AN_HOUR) != in_km:
            table.error(row, at, "the table has both speeds and shares; use one kind throughout")
    return [
        value / 100 if unit == "%" else value * _KM_AN_HOUR.get(unit, 1.0)
        for (value, _), unit in zip(values, units)
    ], in_km


def _through_the_day(table: Table, periods: list[_Period]) -> dict[float, int | None]:
    """From each minute on, the row that holds; None where none does."""
    rows: dict[float, int | None] = {}
    tomorrow = periods[0]._replace(start=periods[0].start + DAY)
    for one, following in pairwise([*periods, tomorrow]):
        if one.start == following.start or (one.end or 0.0) > following.start:
            other = table.row_numbers([one.row])
            table.error(following.row, "start", f"this period overlaps that of row {other}")
        rows[one.start] = one.row
        if one.end is not None and one.end < following.start:
            rows[one.end % DAY] = None
    return dict(sorted(rows.items()))


def _usual(table: Table, speeds: list[float], given: float | None, has_gaps: bool) -> float:
    if given is not None:
        return given
    if has_gaps:
        raise InputError(
            "the speed outside these periods is not known; give it with --speed, or add rows"
        )
    done = f"the fastest row, {max(speeds):.4g} km/h, is taken as the speed on clear roads"
    table.note(done, "--speed changes that")
    return max(speeds) or 1.0


def _note_long_rows(table: Table, periods: list[_Period], shares: list[float]) -> None:
    """Whoever lists the rush hours alone may expect the roads to be clear in between."""
    starts = [*(one.start for one in periods[1:]), periods[0].start + DAY]
    rows = [
        one.row
        for one, end in zip(periods, starts)
        if one.end is None and shares[one.row] < 1 and end - one.start > DAY / 4
    ]
    if rows:
        done = (
            "a speed holds until the next row's time, on that day or the next, which is over six "
            f"hours later for rows {table.row_numbers(sorted(rows))}"
        )
        table.note(done, "a column 'to' ends it sooner")
