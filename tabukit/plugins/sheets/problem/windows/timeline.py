"""Puts the windows of stops and the shifts of vehicles on one scale of time."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable

from tabukit.plugins.sheets.cells.times import DAY, Moment
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import quoted, shown
from tabukit.plugins.sheets.problem.visit_days import MAX_DAYS
from tabukit.plugins.sheets.problem.windows import unit_checks
from tabukit.plugins.sheets.problem.windows.further_windows import Window
from tabukit.plugins.sheets.problem.windows.night_shifts import HOUR, NOON
from tabukit.plugins.sheets.problem.windows.time_entries import (
    CLOSES,
    FIRST_SLOT,
    OPENS,
    TimeEntry,
    read_points,
    read_windows,
)
from tabukit.tools import ranges

Spans = tuple[list[float], list[float]]  # by row, the openings and the closings
Key = tuple[Table, int, str, tuple[int, int]]  # a window's table, row, constraint's field and slot
_SERIAL_ZERO = datetime.date(1899, 12, 30)  # the day from which Excel counts dates
_MIN_SERIAL = 40_000  # in the year 2009
_MAX_SERIAL = 60_000  # in the year 2064


class Timeline:
    """All times of the tables. Plain numbers stay as they are, and clock times become minutes from
    the first day's midnight.

    Attributes:
        spans: By table, each row's first window. An opening that is not given is NaN.
        points: By table and field, the values of a constraint's column of single times.
        windows: The windows beyond a row's first, and the spans of constraints.
        clock: Whether the times are clock times.
        given: Whether the tables have any time.
        epoch: The first day, if the times have dates.
    """

    def __init__(
        self,
        tables: list[Table],
        in_minutes: bool,
        certain: bool,
        further: Iterable[tuple[Table, str, int]] = (),
        listed: Iterable[TimeEntry] = (),
    ) -> None:
        """Read the times.

        Args:
            tables: The stops, and the depots and the fleet if they have tables.
            in_minutes: Whether travel is probably in minutes.
            certain: Whether travel is certainly in minutes.
            further: Each column of single times, as its table, its field and OPENS or CLOSES.
            listed: The ends of the constraints' spans.
        """
        entries = [*(entry for table in tables for entry in read_windows(table)), *listed]
        self.windows: list[Window] = []
        self.points: dict[tuple[Table, str], list[float]] = {}
        for table, column, side in further:
            self.points[table, column] = [math.nan] * len(table)
            entries += read_points(table, column, side)
        entries = _from_serials(entries, certain)
        moments = [entry for entry in entries if isinstance(entry.value, Moment)]
        self.clock = bool(moments)
        self.given = bool(entries)
        self._order = _date_order(moments)
        dated = [(entry, date) for entry in moments if (date := self._date(entry))]
        # Goods may have been ready for days before the first that is planned.
        dates = {date for entry, date in dated if (entry.table, entry.column) not in self.points}
        dates = dates or {date for _, date in dated}
        self.epoch = min(dates, default=None)
        self._several_days = len(dates) > 1
        self._offset = self._common_offset(moments)
        if in_minutes and not moments:
            unit_checks.check_times(entries, certain)
        self.spans: dict[Table, Spans] = {
            table: ([math.nan] * len(table), [math.inf] * len(table)) for table in tables
        }
        self._fill(entries)

    def _fill(self, entries: list[TimeEntry]) -> None:
        """Join the entries into windows, and store them in `spans`, `points` and `windows`."""
        overnight = defaultdict(list)
        windows: dict[Key, Window] = {}
        opened: dict[Key, TimeEntry] = {}
        for entry in entries:
            if (minutes := self._minutes(entry)) is None:
                continue
            if (points := self.points.get((entry.table, entry.column))) is not None:
                if isinstance(entry.value, Moment) or minutes or entry.side == CLOSES:
                    points[entry.row] = max(minutes, 0.0)
                continue
            key = entry.table, entry.row, entry.constraint_field, entry.slot
            window = windows.get(key) or windows.setdefault(key, Window(*key[:3]))
            if entry.side == OPENS:
                opened[key] = entry
                window.opens = minutes
                continue
            if minutes < window.opens and _runs_overnight(window.opens, minutes, entry):
                minutes += DAY
                overnight[entry.table].append(entry.table.rows[entry.row][0])
            elif minutes < window.opens:
                hint = (
                    "; write 2:00 of the next day as 26:00" if self.clock and not self.epoch else ""
                )
                entry.error(f"is before the start, {quoted(opened[key].cell)}{hint}")
            window.closes = minutes
        for (table, row, constraint_field, slot), window in windows.items():
            if constraint_field or slot != FIRST_SLOT:
                self.windows.append(window)
            else:
                opens, closes = self.spans[table]
                opens[row] = window.opens
                closes[row] = window.closes
        for table, rows in overnight.items():
            done = "an end before its start is taken as the next morning's"
            table.note(
                f"{done}: rows {ranges(sorted(rows))}", "if the two are swapped, swap them back"
            )

    def _common_offset(self, moments: list[TimeEntry]) -> float | None:
        """If the times have several offsets from UTC, that of the earliest, which all then use."""
        zoned = []
        local = []
        for entry in moments:
            if isinstance(entry.value, Moment) and entry.value.offset is not None:
                zoned.append((entry, entry.value))
            else:
                local.append(entry)
        if len({value.offset for _, value in zoned}) < 2:
            if zoned and local:
                hours = (zoned[0][1].offset or 0) / HOUR
                local[0].table.note(
                    f"{quoted(local[0].cell)} has no offset from UTC, so it is taken to have the "
                    f"others', of {hours:+g} hours",
                    "write its own to say otherwise",
                )
            return None

        def instant(pair: tuple[TimeEntry, Moment]) -> float:
            date = self._date(pair[0]) or self.epoch
            value = pair[1]
            return (
                (date.toordinal() if date else 0) * DAY + (value.minutes or 0) - (value.offset or 0)
            )

        first, earliest = min(zoned, key=instant)
        for entry in local:
            entry.error("needs an offset from UTC, since the other times have several")
        first.table.findings.note(
            "",
            "the times have several offsets from UTC, and are taken as instants; the plan shows "
            f"them all by the clock of {quoted(first.cell)}",
        )
        return earliest.offset

    def _date(self, entry: TimeEntry) -> datetime.date | None:
        dates = entry.value.dates if isinstance(entry.value, Moment) else ()
        return dates[self._order] if dates else None

    def _minutes(self, entry: TimeEntry) -> float | None:
        """An entry's time on the common scale; None after an error."""
        value = entry.value
        if not isinstance(value, Moment):
            if not self.clock or value == math.inf or (value == 0 and not entry.side):
                return value
            if isinstance(entry.cell, float) and value < 1 and entry.table.grid.name:
                return round(value * DAY * 60) / 60  # a sheet's time that has lost its format
            entry.error("is a plain number among clock times; write 8:30, or give --time-unit")
            return None
        ahead = 0.0 if self._offset is None or value.offset is None else value.offset - self._offset
        if date := self._date(entry):
            assert self.epoch
            minutes = DAY * entry.side if value.minutes is None else value.minutes
            return (date - self.epoch).days * DAY + minutes - ahead
        if value.dates:
            entry.error("has its day and month in another order than the other dates")
        elif self._several_days:
            entry.error("needs a date, since the other times are on several days")
        else:
            return (
                DAY if entry.side == CLOSES and not value.minutes else value.minutes or 0
            ) - ahead
        return None


def _runs_overnight(start: float, end: float, closing: TimeEntry) -> bool:
    """Whether a window that ends before it starts runs through a night, as 21:00-05:00 does.

    9:00-5:00 is more likely a day on the twelve-hour clock, and 14:00-13:00 a typing error.
    """
    if not isinstance(closing.value, Moment) or closing.value.dates or start >= DAY:
        return False
    is_surely_early = not isinstance(closing.cell, str) or shown(closing.cell).startswith("0")
    is_surely_early |= shown(closing.cell).lower().rstrip("m. ").endswith("a")
    hours = (end + DAY - start) / HOUR
    return end <= NOON and hours <= 20 and (start >= NOON or (is_surely_early and end <= 4 * HOUR))


def _from_serials(entries: list[TimeEntry], in_minutes: bool) -> list[TimeEntry]:
    """Convert times that look like Excel's counts of days, as cells without a format show them."""
    values = [entry.value for entry in entries if isinstance(entry.value, float)]
    if len(values) < len(entries) or not any(value % 1 > 0 for value in values):
        return entries
    dated = min(values) > _MIN_SERIAL and max(values) < min(_MAX_SERIAL, min(values) + MAX_DAYS)
    if not dated and not (in_minutes and max(values) <= 1):
        return entries
    entries[0].table.note(f"times such as {quoted(entries[0].cell)} are taken as Excel's, in days")

    def moment(value: float) -> Moment:
        date = _SERIAL_ZERO + datetime.timedelta(int(value))
        minutes = round((value % 1 if dated else value) * DAY)
        return Moment(minutes, (date, date) if dated else ())

    return [entry._replace(value=moment(value)) for entry, value in zip(entries, values)]


def _date_order(entries: list[TimeEntry]) -> int:
    """0 if days come before months, and 1 if after."""
    dated = [(e, e.value.dates) for e in entries if isinstance(e.value, Moment) and e.value.dates]
    failures = [sum(dates[order] is None for _, dates in dated) for order in (0, 1)]
    if not any(failures):
        for entry, (one, other) in dated:
            if one != other:
                entry.error(f"may be {one} or {other}; write the dates in that form")
                break
    return int(failures[1] < failures[0])
