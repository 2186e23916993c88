"""Visit days: `Mon Thu` is both days, and `Mon Thu | Tue Fri` is either pair."""

import math
import re
from functools import cache
from itertools import combinations

from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import Cell, quoted, text_of

MAX_DAYS = 62
_MAX_PATTERNS = 256
_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
Patterns = tuple[tuple[int, ...], ...]  # alternative sets of visit days, counted from 1


def read(table: Table, days: int | None) -> tuple[int, list[Patterns] | None]:
    """The number of days, and each row's patterns. A row that names none takes any one day."""
    choices: list[Patterns] = table.read("days", _parse_days, ())
    visits = table.read("visits", _parse_visits, 0)
    last = max((pattern[-1] for patterns in choices for pattern in patterns), default=0)
    if not (days := days or last):
        if max(visits) > 1:
            table.error(
                visits.index(max(visits)), "visits", "say with --days N how many days to plan"
            )
        return 1, None
    rows = []
    patterns_of = cache(_patterns)
    for index, (named, count) in enumerate(zip(choices, visits)):
        try:
            rows.append(patterns_of(named, count, days))
        except ValueError as error:
            table.error(index, "visits" if count else "days", str(error))
    return days, rows


def _patterns(named: Patterns, visits: int, days: int) -> Patterns:
    """A row's patterns, from its `named` days and its number of `visits` (0 if blank)."""
    if (last := max((pattern[-1] for pattern in named), default=0)) > days:
        raise ValueError(f"day {last} is past the {days} days that are planned")
    if not named:
        if visits > days:
            raise ValueError(f"{visits} visits do not fit into {days} days")
        steps = [step * days // (visits or 1) for step in range(visits or 1)]  # evenly spaced
        shifted = (sorted((first + step) % days + 1 for step in steps) for first in range(days))
        return tuple(dict.fromkeys(map(tuple, shifted)))
    if not visits:
        return named
    if visits > min(map(len, named)):
        raise ValueError(f"{visits} visits need as many days, and {min(map(len, named))} are named")
    if sum(math.comb(len(pattern), visits) for pattern in named) > _MAX_PATTERNS:
        raise ValueError(f"there are over {_MAX_PATTERNS} ways to pick the days; name fewer")
    return tuple(dict.fromkeys(days for pattern in named for days in combinations(pattern, visits)))


def _parse_days(cell: Cell) -> Patterns:
    """The patterns that a cell names. There are none if any day will do."""
    text = text_of(cell).lower().removesuffix(".0")  # as pandas saves a day beside blanks
    if text in ("any", "any day"):
        return ()
    patterns = []
    for choice in re.split(r"\||\bor\b", re.sub(r" ?(?:-|\u2013|\bto\b) ?", "-", text)):
        days: set[int] = set()
        for word in re.split(r"(?:[ ,;+&/]|\band\b)+", choice):
            ends = [_day(end) for end in word.split("-")] if word else []
            if not all(ends) or len(ends) > 2 or ends != sorted(ends):
                raise ValueError(
                    f"{quoted(cell)} must name weekdays, or days from 1 to {MAX_DAYS}, as in "
                    "'Mon Thu' or '1 3 | 2 4'"
                )
            days.update(range(ends[0], ends[-1] + 1) if ends else ())
        patterns.append(tuple(sorted(days)))
    return tuple(filter(None, patterns))


def _day(word: str) -> int:
    """The number of a day, given as a number or as the start of a weekday's name; else 0."""
    if word.isdecimal():
        return int(word) if len(word) < 4 and int(word) <= MAX_DAYS else 0
    word = word.rstrip(".")
    fitting = [n for n, name in enumerate(_WEEK, 1) if word and f"{name}s".startswith(word)]
    return fitting[0] if len(fitting) == 1 else 0


def _parse_visits(cell: Cell) -> int:
    if not (found := re.fullmatch(r"([1-9]\d?)(?:[.,]0+| ?x)?", text_of(cell))):
        raise ValueError(f"{quoted(cell)} must be a whole number from 1")
    return int(found[1])
