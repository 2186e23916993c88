"""The table of speeds by hour, as shares of the usual speed through one day."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from tabukit import InputError
from tabukit.plugins.sheets.cells import numbers, spans, times
from tabukit.plugins.sheets.cells.times import DAY
from tabukit.plugins.sheets.columns import table_notes
from tabukit.plugins.sheets.columns.headings import Vocabulary, heading
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import Cell, Grid, quoted, shown, text_of
from tabukit.plugins.sheets.problem.windows.timeline import Timeline
from tabukit.tools import Findings

_MAX_ROWS = 1440  # one for each minute of a day
_MIN_SHARE = 1e-3
_KM_AN_HOUR = {"km/h": 1.0, "mph": numbers.KM_PER_MILE}
_UNITS = {
    "km/h": re.compile(r"(?i)km ?(?:[/_p]|per)? ?h(?:ou)?r?|kph"),
    "mph": re.compile(r"(?i)mph|miles per hour"),
    "%": re.compile(r"(?i)%|per ?cent(?:age)?|pct"),
    "share": re.compile(r"(?i)share|factor|fraction"),
}


class DailySpeeds(NamedTuple):
    """The speeds through one day."""

    shares: dict[float, float]  # by the minute of the day from which each share holds
    usual: float | None  # the speed in km/h that they are shares of, if the table has such speeds


class _Period(NamedTuple):
    start: float
    end: float | None  # None: until the next starts
    row: int


def as_columns(given: Any) -> Any:
    """A dict or a series of speeds by time as a table. Anything else stays as it is."""
    if isinstance(given, Mapping) or (hasattr(given, "items") and not hasattr(given, "columns")):
        rows = list(given.items())
        if all(isinstance(speed, str) or not hasattr(speed, "__len__") for _, speed in rows):
            return {"from": [time for time, _ in rows], "speed": [speed for _, speed in rows]}
    return given


def fits(
    grid: Any, vocabulary: Vocabulary, is_asked_for: bool, where: str, findings: Findings
) -> bool:
    """Whether a grid is a table of speeds. A sheet that is only called so may be something else."""
    if isinstance(grid, Grid) and {"start", "speed"} <= vocabulary.found_in(grid):
        return True
    needed = "the speeds by hour need the columns from and speed; see --column"
    if is_asked_for:
        raise InputError(needed)
    findings.warn(where, "ignored, so there is no traffic", needed)
    return False


def read(table: Table, speed: float | None) -> DailySpeeds | None:
    """The speeds; None if the table has errors. `speed` is the usual one in km/h, if given."""
    if not 0 < len(table) <= _MAX_ROWS:
        raise InputError(f"the speeds by hour must have from 1 to {_MAX_ROWS:,} rows")
    errors = len(table.findings.errors)
    periods = _periods(table)
    speeds, in_km = _speeds(table)
    if len(table.findings.errors) > errors:
        return None
    rows = _through_the_day(table, periods)
    usual = _usual(table, speeds, speed, None in rows.values()) if in_km else None
    shares = [value / (usual or 1.0) for value in speeds]
    for row, (share, cell) in enumerate(zip(shares, table.cells("speed"))):
        if share > 1:
            most = f"--speed, {usual:g} km/h" if usual else "100%"
            table.error(row, "speed", f"{quoted(cell)} is above {most}, the speed on clear roads")
        elif share < _MIN_SHARE:
            table.error(row, "speed", f"{quoted(cell)} must be at least 0.1% of the usual speed")
    if len(table.findings.errors) > errors:
        return None
    _note_long_rows(table, periods, shares)
    table_notes.report(table, "traffic", set())
    return DailySpeeds(
        {time: 1.0 if row is None else shares[row] for time, row in rows.items()}, usual
    )


def require_clock_times(timeline: Timeline, table: Table, in_minutes: bool) -> None:
    """Speeds go by the time of day, so warn if the problem's other times do not."""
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
    """Each row's period, in the order of their starts."""

    def ends(cell: Cell) -> tuple[Cell, Cell]:
        return (isinstance(cell, str) and spans.split_ends(cell, required=False)) or (cell, None)

    cells = table.read("start", ends, (None, None), required=True)
    closings = table.read("end", lambda cell: cell, None)
    unit = _unit_of_times(table, [*(cell for pair in cells for cell in pair), *closings])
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
                column = "end"
                last = closing
            end = None if last is None else _minute(table, last, unit)
            if end == start > 0:
                raise ValueError(f"{quoted(last)} is the start too; the period must have a length")
            periods.append(_Period(start, end if end is None or end > start else end + DAY, row))
        except ValueError as error:
            table.error(row, column, str(error))
    return sorted(periods, key=lambda one: one.start)


def _unit_of_times(table: Table, cells: list[Cell]) -> str:
    """The unit of the plain numbers among the times."""
    stated = table.time_unit_of("start") or table.time_unit
    if stated and stated != "unix":
        return stated
    values = [float(text) for text in map(shown, cells) if re.fullmatch(r"\d+(\.\d+)?", text)]
    if any(values) and max(values) <= 1 and any(value % 1 for value in values):
        table.note("times that are plain numbers are taken as Excel's, in days")
        return "d"
    if any(values) and "hour" not in heading(shown(table.header[table.columns["start"]])).key:
        table.note("times that are plain numbers are taken as hours", "see --time-unit")
    return "h"


def _minute(table: Table, cell: Cell, unit: str) -> float:
    """A cell's time of day, in minutes from midnight."""
    if (moment := times.moment(cell)) is not None:
        if moment.dates or moment.offset is not None:
            raise ValueError(f"{quoted(cell)} must be a time alone, since speeds repeat each day")
        minutes = moment.minutes or 0.0
    else:
        try:
            value = table.number_parser("start")(cell)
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
    """Each row's share of the usual speed or its speed in km/h, and whether they are in km/h."""
    index = table.columns["speed"]
    number = table.number_parser("speed")
    stated = _unit_in(shown(table.meaning(index))) or _unit_in(shown(table.header[index]))

    def parse(cell: Cell) -> tuple[float, str]:
        unit = _unit_in(text_of(cell))
        bare = _UNITS[unit].sub("", cell).strip() if unit else cell
        return numbers.checked_amount(number(bare), cell), unit

    values = table.read("speed", parse, (0.0, "share"), required=True)
    bare = [value for value, unit in values if not unit]
    if stated == "%" and 0 < max(bare, default=0) <= 1:  # as a workbook stores what it shows as 60%
        table.note(f"no value of {table.title(index)!r} is above 1, so 1 is taken as 100%")
        stated = "share"
    if not stated and max(bare, default=0) > 1:
        options = " or ".join(table.option(index, f"speed ({unit})") for unit in ("km/h", "%"))
        message = (
            f"these may be km/h or percentages; put the unit in the heading, or give {options}"
        )
        table.findings.error(table.where, table.header_row, table.title(index), message)
    units = [unit or stated for _, unit in values]
    in_km = units[0] in _KM_AN_HOUR
    for row, ((value, _), unit) in enumerate(zip(values, units)):
        if value and values[0][0] and (unit in _KM_AN_HOUR) != in_km:
            table.error(row, index, "the table has both speeds and shares; use one kind throughout")
    return [
        value / 100 if unit == "%" else value * _KM_AN_HOUR.get(unit, 1.0)
        for (value, _), unit in zip(values, units)
    ], in_km


def _through_the_day(table: Table, periods: list[_Period]) -> dict[float, int | None]:
    """By the minute at which it starts, the row that applies; None for a gap between periods."""
    rows: dict[float, int | None] = {}
    tomorrow = periods[0]._replace(start=periods[0].start + DAY)
    for period, following in pairwise([*periods, tomorrow]):
        if period.start == following.start or (period.end or 0.0) > following.start:
            other = table.row_numbers([period.row])
            table.error(following.row, "start", f"this period overlaps that of row {other}")
        rows[period.start] = period.row
        if period.end is not None and period.end < following.start:
            rows[period.end % DAY] = None
    return dict(sorted(rows.items()))


def _usual(table: Table, speeds: list[float], given: float | None, has_gaps: bool) -> float:
    """The speed on clear roads in km/h: the `given` one, or else that of the fastest row."""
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
    """Note slow rows that last over six hours, as when only the rush hours' starts are listed."""
    starts = [*(period.start for period in periods[1:]), periods[0].start + DAY]
    rows = [
        period.row
        for period, end in zip(periods, starts)
        if period.end is None and shares[period.row] < 1 and end - period.start > DAY / 4
    ]
    if rows:
        done = (
            "a speed holds until the next row's time, on that day or the next, which is over six "
            f"hours later for rows {table.row_numbers(sorted(rows))}"
        )
        table.note(done, "a column 'to' ends it sooner")
