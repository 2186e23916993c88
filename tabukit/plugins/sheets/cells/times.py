"""Times of day, dates and lengths of time, as people write them. All become minutes."""

import datetime
import re
from functools import lru_cache
from typing import NamedTuple

from tabukit.plugins.sheets.files.grid import Cell, quoted, text_of

DAY = 1440.0  # minutes
# The minutes in each unit.
MINUTES = {"ms": 1 / 60_000, "s": 1 / 60, "min": 1.0, "h": 60.0, "d": DAY}
UNITS = ("s", "min", "h", "hhmm", "unix")  # the values of the option `time_unit`
_CLOCK = re.compile(
    r"(?P<hours>\d{1,4})(?:(?:(?P<mark>[:h.]) ?(?P<minutes>[0-5]\d))(?::(?P<seconds>[0-5]\d"
    r"(?:[.,]\d{1,9})?))?)? ?(?P<half>[ap]\.? ?m?\.?|h|uhr)? ?"
    r"(?P<zone>z|utc|(?:\+(?:0\d|1[0-4])|-(?:0\d|1[0-2]))(?::?(?:00|30|45))?)?"
)
_DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\b(?:t|,? |$)|(\d{4})-(\d\d)-(\d\d)t")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_NAMED = re.compile(
    rf"(?:(?P<day>\d\d?)\.?[ -])?(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?[ -]"
    r"(?(day)|(?P<after>\d\d?),? )(?P<year>\d{4})"
)
_AMOUNT = r"(\d{1,9}(?:[.,]\d{1,9})?) ?"
_SPELLED = re.compile(
    rf"(?:{_AMOUNT}(?:hours?|hrs?|h) ?)?(?:{_AMOUNT}(?:minutes?|mins?|m|') ?)?"
    rf"(?:{_AMOUNT}(?:seconds?|secs?|s))?\.?"
)


class Moment(NamedTuple):
    """What one cell says of a point in time."""

    minutes: float | None  # from midnight; None for a date alone
    dates: tuple[datetime.date | None, ...] = ()  # as read with the day first, and the month first
    offset: float | None = None  # from UTC, in minutes


def moment(cell: Cell) -> Moment | None:
    """The clock time or the date in a cell; None if it has neither."""
    if isinstance(cell, datetime.timedelta):
        return Moment(round(cell.total_seconds(), 3) / 60)
    if isinstance(cell, datetime.time | datetime.datetime):
        minutes = 60 * cell.hour + cell.minute + round(cell.second + cell.microsecond / 1e6) / 60
        dates = (cell.date(),) * 2 if isinstance(cell, datetime.datetime) else ()
        offset = cell.utcoffset()
        return Moment(minutes, dates, None if offset is None else offset.total_seconds() / 60)
    if isinstance(cell, datetime.date):
        return Moment(None, (cell, cell))
    return _written(text_of(cell)) if isinstance(cell, str) else None


@lru_cache(maxsize=4096)
def _written(cell: str) -> Moment | None:
    """Like `moment`, for text."""
    text = cell.lower().removeprefix("'")
    if named := _NAMED.match(text):
        month = _MONTHS.index(named["month"]) + 1
        text = f"{named['year']}-{month}-{named['day'] or named['after']}{text[named.end() :]}"
    if not (found := _DATE.match(text)):
        return _clock(text)
    days = _dates(found)
    rest = text[found.end() :]
    clock = _clock(rest, dated=True) if rest else Moment(None)
    if clock is None or not any(days):
        raise ValueError(f"{quoted(cell)} is not a date and time such as 2031-03-04 08:30")
    return clock._replace(dates=days)


def length(cell: Cell) -> float | None:
    """The minutes in 1:30, 1h30, 90 min or a spreadsheet's time. None for anything else."""
    if not isinstance(cell, str):
        found = moment(cell)
        return None if found is None or found.dates else found.minutes
    text = text_of(cell).lower().removeprefix("'")
    if text.isdecimal():
        return None
    if (spelled := _SPELLED.fullmatch(text)) and any(spelled.groups()):
        hours, minutes, seconds = (float((g or "0").replace(",", ".")) for g in spelled.groups())
        return 60 * hours + minutes + seconds / 60
    found = _clock(text.removeprefix("0 days "))
    return found.minutes if found and found.offset is None else None


def unit_of_lengths(unit: str | None) -> str:
    """The unit of a length of time, where points in time have this `unit`."""
    return {"unix": "s", "hhmm": "min"}.get(unit or "", unit or "min")


def _clock(text: str, dated: bool = False) -> Moment | None:
    """A time of day such as 8:30 or 2 pm. `dated` says that a date came before it."""
    text = {"noon": "12:00", "midnight": "0:00"}.get(text, text)
    found = _CLOCK.fullmatch(text)
    # With nothing else to show that it is a time, 8.30 is a number.
    if not found or not (found["half"] or found["mark"] in (":", "h")):
        return None
    zone = found["zone"] or ""
    if zone.startswith("-") and not (found["seconds"] or (dated and len(zone) > 3)):
        return None  # 09:00-10:00 is a span
    hours = int(found["hours"])
    half = (found["half"] or " ")[0]
    if half in "ap":
        if hours > 12:
            return None
        hours = hours % 12 + 12 * (half == "p")
    seconds = float((found["seconds"] or "0").replace(",", "."))
    return Moment(60 * hours + int(found["minutes"] or 0) + seconds / 60, (), _offset(zone))


def _offset(zone: str) -> float | None:
    """An offset from UTC in minutes; None if the `zone` is empty."""
    if not zone or zone in ("z", "utc"):
        return 0.0 if zone else None
    minutes = 60 * int(zone[1:3]) + int(zone[3:].lstrip(":") or 0)
    return -minutes if zone.startswith("-") else minutes


def _dates(found: re.Match[str]) -> tuple[datetime.date | None, ...]:
    """A date as read with the day first, and with the month first. An impossible one is None."""
    words = found.group(1, 3, 4) if found[1] else found.group(5, 6, 7)
    first, second, third = map(int, words)
    if len(words[0]) > 2:
        return (_date(first, second, third),) * 2
    year = third + 2000 * (third < 100)
    day_first = _date(year, second, first)
    return day_first, day_first if found[2] == "." else _date(year, first, second)


def _date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None
