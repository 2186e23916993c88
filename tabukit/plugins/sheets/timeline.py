"""Puts the windows of stops and the shifts of vehicles on one scale."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable

from tabukit.plugins.sheets import entries as cells
from tabukit.plugins.sheets import units
from tabukit.plugins.sheets.days import MOST_DAYS
from tabukit.plugins.sheets.entries import CLOSES, FIRST, OPENS, Entry
from tabukit.plugins.sheets.grid import quoted, shown
from tabukit.plugins.sheets.nights import HOUR, NOON
from tabukit.plugins.sheets.table import Table
from tabukit.plugins.sheets.times import DAY, Moment
from tabukit.plugins.sheets.windows import Window
from tabukit.tools import ranges

Spans = tuple[list[float], list[float]]
Key = tuple[Table, int, str, tuple[int, int]]  # of a window: its table, row, listing and slot
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_SERIALS = 40_000, 60_000  # the years 2009 to 2064


class Timeline:
    """Plain numbers stay as they are. Clock times become minutes from the first day's midnight.

    `spans` has each table's openings, which are NaN where none is given, and its closings.
    `points` has the same for each further column of times, by its table and its field.
    `windows` has those beyond a row's first, and the spans of constraints.
    """

    def __init__(
        self,
        tables: list[Table],
        in_minutes: bool,
        certain: bool,
        further: Iterable[tuple[Table, str, int]] = (),
        listed: Iterable[Entry] = (),
    ) -> None:
        """Whatever form the times have, travel may be meant `in_minutes`, or be `certain` to.
        Each `further` column comes with its table, and the side of a window that it is like.
        `listed` has the ends of the constraints' spans."""
        entries = [*(entry for table in tables for entry in cells.read(table)), *listed]
        self.windows: list[Window] = []
        self.points: dict[tuple[Table, str], list[float]] = {}
        for table, column, side in further:
            self.points[table, column] = [math.nan] * len(table)
            entries += cells.read_points(table, column, side)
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
            units.check_times(entries, certain)
        self.spans: dict[Table, Spans] = {
            table: ([math.nan] * len(table), [math.inf] * len(table)) for table in tables
        }
        self._fill(entries)

    def _fill(self, entries: list[Entry]) -> None:
        overnight = defaultdict(list)
        windows: dict[Key, Window] = {}
        opened: dict[Key, Entry] = {}
        for entry in entries:
            if (minutes := self._minutes(entry)) is None:
                continue
            if (points := self.points.get((entry.table, entry.column))) is not None:
                if isinstance(entry.value, Moment) or minutes or entry.side == CLOSES:
                    points[entry.row] = max(minutes, 0.0)
                continue
            key = entry.table, entry.row, entry.listing, entry.slot
            window = windows.get(key) or windows.setdefault(key, Window(*key[:3]))
            if entry.side == OPENS:
                opened[key] = entry
                window.opens = minutes
                continue
            if minutes < window.opens and _runs_overnight(window.opens, minutes, entry):
                minutes += DAY
                overnight[entry.table].append(entry.table.rows[entry.row][0])
            elif minutes < window.opens:
                hint = "; write 2:00 of the next day as 26:00" * (self.clock and not self.epoch)
                entry.error(f"is before the start, {quoted(opened[key].cell)}{hint}")
            window.closes = minutes
        for (table, row, listing, slot), window in windows.items():
            if listing or slot != FIRST:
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

    def _common_offset(self, moments: list[Entry]) -> float | None:
        """Times with several offsets from UTC are instants, and go by the clock of the first."""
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

        def instant(pair: tuple[Entry, Moment]) -> float:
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

    def _date(self, entry: Entry) -> datetime.date | None:
        dates = entry.value.dates if isinstance(entry.value, Moment) else ()
        return dates[self._order] if dates else None

    def _minutes(self, entry: Entry) -> float | None:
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


def _runs_overnight(start: float, end: float, closing: Entry) -> bool:
    """Whether a window that ends before it starts is a night's, as 21:00-05:00 is.

    9:00-5:00 is more likely a day on the twelve-hour clock, and 14:00-13:00 a slip.
    """
    if not isinstance(closing.value, Moment) or closing.value.dates or start >= DAY:
        return False
    is_surely_early = not isinstance(closing.cell, str) or shown(closing.cell).startswith("0")
    is_surely_early |= shown(closing.cell).lower().rstrip("m. ").endswith("a")
    hours = (end + DAY - start) / HOUR
    return end <= NOON and hours <= 20 and (start >= NOON or (is_surely_early and end <= 4 * HOUR))


def _from_serials(entries: list[Entry], in_minutes: bool) -> list[Entry]:
    """A spreadsheet counts time in days, which shows once the cells have lost their format."""
    values = [entry.value for entry in entries if isinstance(entry.value, float)]
    if len(values) < len(entries) or not any(value % 1 > 0 for value in values):
        return entries
    dated = _SERIALS[0] < min(values) and max(values) < min(_SERIALS[1], min(values) + MOST_DAYS)
    if not dated and not (in_minutes and max(values) <= 1):
        return entries
    entries[0].table.note(f"times such as {quoted(entries[0].cell)} are taken as Excel's, in days")

    def moment(value: float) -> Moment:
        date = _SERIAL_ZERO + datetime.timedelta(int(value))
        minutes = round((value % 1 if dated else value) * DAY)
        return Moment(minutes, (date, date) if dated else ())

    return [entry._replace(value=moment(value)) for entry, value in zip(entries, values)]


def _date_order(entries: list[Entry]) -> int:
    """0 if days come before months, and 1 if after."""
    dated = [(e, e.value.dates) for e in entries if isinstance(e.value, Moment) and e.value.dates]
    failures = [sum(dates[order] is None for _, dates in dated) for order in (0, 1)]
    if not any(failures):
        for entry, (one, other) in dated:
            if one != other:
                entry.error(f"may be {one} or {other}; write the dates in that form")
                break
    return int(failures[1] < failures[0])
