"""Cells as a file holds them, before any has a meaning."""

import datetime
import unicodedata
from collections.abc import Callable, Generator, Iterator, Sequence, Set
from contextlib import closing
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import attrs

MOST_ROWS = 200_000  # of stops, of vehicles or of a schedule
MOST_COLUMNS = 16_384  # a workbook's own limit
MOST_CELLS = 25_000_000  # in one table, which a matrix of 5,000 places just fills
HEAD = 50  # the header is among this many rows that are not empty

Cell = Any  # None, stripped text, a number, a truth value, or one of datetime's types
Row = tuple[int, Sequence[Cell]]  # its number as a spreadsheet shows it, and its cells


class Merge(NamedTuple):
    """Merged cells of a sheet. Rows are numbered as it shows them, and columns from 0."""

    name: str  # as in D3:D5
    rows: range
    columns: range


@attrs.frozen(slots=False, eq=False)
class Grid:
    """A CSV file, a sheet or a data frame. `rows` yields those that are not empty, at each call."""

    rows: Callable[[], Generator[Row, None, None]]
    name: str = ""  # of the sheet
    separator: str = ""  # of a CSV file
    open_ended: bool = False  # whether the last line lacks its line break
    long: bool = False  # whether a quick count has found more than MOST_ROWS rows
    hidden: bool = False  # whether the whole sheet is
    hidden_rows: Set[int] = frozenset()
    hidden_columns: Set[int] = frozenset()
    merged: Sequence[Merge] = ()

    @cached_property
    def head(self) -> list[Row]:
        with closing(self.rows()) as rows:
            return list(islice(rows, HEAD))

    def below(self, number: int) -> Iterator[Row]:
        return (row for row in self.rows() if row[0] > number)


class Unreadable(str):
    """Stands for a cell that has no value to give, and says why."""


def text_of(cell: Cell) -> str:
    """A cell as one line of text. A whole number has no decimals, as in a spreadsheet."""
    if isinstance(cell, Unreadable):
        raise ValueError(cell)
    return shown(cell)


def shown(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e21 else f"{cell:.15g}"
    if isinstance(cell, datetime.time):
        return cell.isoformat("seconds" if cell.second else "minutes")
    return "" if cell is None else " ".join(str(cell).split())


def quoted(cell: Cell) -> str:
    """For a message: short, and with nothing that could steer a terminal."""
    text = shown(cell)
    return repr(text[:40] + "..." * (len(text) > 40))


def cleaned(text: str) -> str | None:
    if text.isascii():
        return text.strip() or None
    return (
        unicodedata.normalize("NFC", text).strip().strip("\u200b\u200e\u200f\u2060\ufeff").strip()
        or None
    )
