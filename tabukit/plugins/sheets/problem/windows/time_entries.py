"""Parses the cells of earliest times, latest times and windows, before they share one scale."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from tabukit.plugins.sheets.cells import numbers, spans, times
from tabukit.plugins.sheets.cells.times import Moment
from tabukit.plugins.sheets.columns.headings import numbered
from tabukit.plugins.sheets.columns.table import ENDS, Table
from tabukit.plugins.sheets.files.grid import Cell, quoted, shown

OPENS = 0  # the two sides of a window
CLOSES = 1
FIRST_SLOT = (1, 0)  # the slot of the first window
_MILLISECONDS = 1e11  # a Unix time past this is in milliseconds, or else after the year 5000
_UNIX_ZERO = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
Edges = tuple[tuple[int, Cell, Moment | float], ...]  # the ends of one window: side, text and time


class TimeEntry(NamedTuple):
    """One end of a row's window, or a time in a column of a constraint."""

    table: Table
    row: int  # its index in the table
    column: str
    side: int  # OPENS or CLOSES
    cell: Cell
    value: Moment | float
    constraint_field: str = ""  # empty for an end of the row's own window
    slot: tuple[int, int] = (
        FIRST_SLOT  # the number in the heading, and the window's index in the cell
    )

    def error(self, message: str) -> None:
        self.table.error(self.row, self.column, f"{quoted(self.cell)} {message}")


Found = tuple[dict[tuple[int, int], TimeEntry], ...]  # by side, then by row and index in the cell


def read_windows(table: Table) -> list[TimeEntry]:
    """The ends of the rows' own windows. A span such as 8:00-9:00 may be in any of the columns."""
    entries = []
    for number in table.numbers_of(("earliest", "latest", "window")):
        earliest, latest, window = (numbered(f, number) for f in ("earliest", "latest", "window"))
        clashing = False
        for end in ("", *(f"{end}_" for end in ENDS)):
            for field in (end + earliest, end + latest):
                if field in table and end + window in table:
                    table.report_clash(table.columns[field], table.columns[end + window])
                    clashing = True
        sides = {earliest: OPENS, latest: CLOSES, window: None}
        columns = {name: side for field, side in sides.items() for name in table.variants(field)}
        windows = _windows(table, columns, "", number, clashing)
        if number > 1:  # a window with no start would contain all earlier windows
            _refuse_lone_ends(windows, [CLOSES])
        entries += windows
    return entries


def read_constraint_spans(
    table: Table, constraint_field: str, fields: Sequence[str], number: int
) -> list[TimeEntry]:
    """The ends of a constraint's spans.

    `fields` are the fields of the starts, of the ends and of whole spans, with this `number`.
    """
    columns = {field: side for field, side in zip(fields, (OPENS, CLOSES, None)) if field in table}
    entries = _windows(table, columns, constraint_field, number, clashing=False)
    _refuse_lone_ends(entries, [OPENS, CLOSES])
    return entries


def _refuse_lone_ends(entries: list[TimeEntry], sides: list[int]) -> None:
    """Refuse each end on one of these `sides` whose window lacks its other end.

    A row that has an error already gets no second one.
    """
    if not entries:
        return
    table = entries[0].table
    rows_with_errors = {error.row for error in table.findings.errors if error.where == table.where}
    ends = Counter((entry.row, entry.slot) for entry in entries)
    for entry in entries:
        is_alone = ends[entry.row, entry.slot] == 1
        if is_alone and entry.side in sides and table.rows[entry.row][0] not in rows_with_errors:
            missing = "start" if entry.side == CLOSES else "end"
            entry.error(f"has no {missing}; write both, as in 12:00-13:30 or 12:00-12:00")


def _windows(
    table: Table,
    columns: Mapping[str, int | None],
    constraint_field: str,
    number: int,
    clashing: bool,
) -> list[TimeEntry]:
    """All openings, and then all closings. `columns` has each field's side, or None for spans."""
    found: Found = {}, {}
    for column, own_side in columns.items():
        blank: tuple[Edges, ...] = ()
        parse = _cached(partial(_listed_edges, _time_parser(table, column), own_side))
        for row, listed in enumerate(table.read(column, parse, blank)):
            for index, edges in enumerate(listed):
                for side, cell, value in edges:
                    entry = TimeEntry(
                        table, row, column, side, cell, value, constraint_field, (number, index)
                    )
                    first = found[side].setdefault((row, index), entry)
                    if first.value != value and not clashing:
                        _refuse_disagreement(entry, first)
    _refuse_ambiguous_offsets(found)
    return [*found[OPENS].values(), *found[CLOSES].values()]


def _refuse_disagreement(entry: TimeEntry, first: TimeEntry) -> None:
    verb = "closes" if entry.side else "opens"
    entry.error(
        f"disagrees with {entry.table.title(first.column)!r}, by which the window {verb} at "
        f"{quoted(first.cell)}; list several windows in one cell, with semicolons between them"
    )


def read_points(table: Table, column: str, side: int) -> list[TimeEntry]:
    """A column of single times. A date alone is its day's start, or its end if `side` closes."""
    time = _time_parser(table, column)
    values = table.read(column, lambda cell: time(cell, side), None)
    return [
        TimeEntry(table, row, column, side, cell, value)
        for row, (cell, value) in enumerate(zip(table.cells(column), values))
        if value is not None
    ]


def _time_parser(table: Table, column: str) -> Callable[[Cell, int], Moment | float]:
    return partial(
        _time, table.number_parser(column), table.time_unit_of(column) or table.time_unit
    )


def _cached(parse: Callable[[Cell], tuple[Edges, ...]]) -> Callable[[Cell], tuple[Edges, ...]]:
    """Most tables repeat a few times. Times with offsets are not cached, since two of them can
    compare equal and yet show different hours.
    """
    cached = lru_cache(maxsize=4096, typed=True)(parse)
    return lambda cell: parse(cell) if getattr(cell, "tzinfo", None) else cached(cell)


def _listed_edges(
    time: Callable[[Cell, int], Moment | float], side: int | None, cell: Cell
) -> tuple[Edges, ...]:
    """The ends of each window that a cell lists."""
    parts = spans.split_list(cell)
    return tuple(_edges(time, side if parts == [cell] else None, part) for part in parts)


def _edges(time: Callable[[Cell, int], Moment | float], side: int | None, cell: Cell) -> Edges:
    """The ends of one window. `side` is the column's side, or None in a column of spans."""
    if side is None:
        ends = spans.split_ends(cell, required=True)
    else:
        try:
            return ((side, cell, time(cell, side)),)
        except ValueError:
            if not isinstance(cell, str) or not (ends := spans.split_ends(cell, required=False)):
                raise
    edges = [(end_side, end, time(end, end_side)) for end_side, end in enumerate(ends or ()) if end]
    match edges:
        case [(_, _, Moment() as start), (_, text, Moment(dates=()) as end)] if start.dates:
            # The date holds for both ends, and the end may be past its midnight.
            minutes = (end.minutes or 0) + times.DAY * ((end.minutes or 0) < (start.minutes or 0))
            edges[CLOSES] = CLOSES, text, end._replace(minutes=minutes, dates=start.dates)
    return tuple(edges)


def _time(
    number: Callable[[Cell], float], unit: str | None, cell: Cell, side: int
) -> Moment | float:
    """A clock time or a plain number. With a `unit`, a number becomes a clock time too."""
    if (moment := times.moment(cell)) is not None:
        numbers.checked_amount(moment.minutes or 0, cell)
        return moment
    if not unit and re.fullmatch(r"0[1-9][0-5]\d", text := shown(cell)):
        raise ValueError(
            f"{quoted(cell)} may be a number or a time; write {text[:2]}:{text[2:]}, or give "
            "--time-unit hhmm"
        )
    try:
        value = number(cell)
    except ValueError as error:
        message = str(error).replace("a number", "a number or a time such as 8:30")
        raise ValueError(message) from None
    numbers.checked_amount(value, cell, allow_infinity=bool(side))
    if not unit or value == math.inf or (unit == "unix" and value == 0 and side == OPENS):
        return value
    if unit == "unix":
        return _from_unix_time(value, cell)
    if unit != "hhmm":
        return Moment(numbers.checked_amount(value * times.MINUTES[unit], cell))
    if value % 1 or value % 100 >= 60:
        raise ValueError(f"{quoted(cell)} is not a time as hhmm, such as 830 for 8:30")
    return Moment(value // 100 * 60 + value % 100)


def _from_unix_time(value: float, cell: Cell) -> Moment:
    seconds = value / 1000 if value > _MILLISECONDS else value
    if seconds > _MILLISECONDS:
        raise ValueError(f"{quoted(cell)} is not a Unix time in seconds or milliseconds")
    moment = times.moment(_UNIX_ZERO + datetime.timedelta(seconds=seconds))
    assert moment is not None
    return moment


def _refuse_ambiguous_offsets(found: Found) -> None:
    """In 2031-03-04 09:00-10:00, the -10:00 may be the end of a span or an offset from UTC.

    It counts as an offset only if the row has the window's other end, or another time certainly has
    the same offset.
    """
    certain_offsets = set()
    doubtful = []
    for side, entries in enumerate(found):
        for key, entry in entries.items():
            if isinstance(entry.value, Moment) and (offset := entry.value.offset) is not None:
                if key in found[1 - side] or not spans.may_be_a_span(entry.cell):
                    certain_offsets.add(offset)
                else:
                    doubtful.append((entry, offset))
    for entry, offset in doubtful:
        if offset not in certain_offsets:
            entry.error(
                "may be a span, or a time with an offset from UTC; write a span with ' to ', "
                "and an offset as in 2031-03-04T09:00:00-05:00"
            )
