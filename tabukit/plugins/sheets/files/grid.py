"""A grid: the cells of a file, before any of them has a meaning."""

import datetime
import unicodedata
from collections.abc import Callable, Generator, Iterator, Sequence, Set
from contextlib import closing
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import attrs

MAX_ROWS = 200_000  # of stops, of vehicles or of a schedule
MAX_COLUMNS = 16_384  # a workbook's own limit
MAX_CELLS = 25_000_000  # in one table, which a matrix of 5,000 places just fills
HEAD_ROWS = 50  # the header is among this many rows that are not empty

Cell = Any  # None, stripped text, a number, a truth value, or one of datetime's types
Row = tuple[int, Sequence[Cell]]  # its number as a spreadsheet shows it, and its cells


class Merge(NamedTuple):
    """Merged cells of a sheet. Rows are numbered as it shows them, and columns from 0."""

    name: str  # as in D3:D5
    rows: range
    columns: range


@attrs.frozen(slots=False, eq=False)
class Grid:
    """A CSV file, a sheet or a data frame. Each call of `rows` yields the rows with a value."""

    rows: Callable[[], Generator[Row, None, None]]
    name: str = ""  # of the sheet
    separator: str = ""  # of a CSV file
    open_ended: bool = False  # whether the last line lacks its line break
    long: bool = False  # whether a quick count has found more than MAX_ROWS rows
    hidden: bool = False  # whether the whole sheet is hidden
    hidden_rows: Set[int] = frozenset()
    hidden_columns: Set[int] = frozenset()
    merged: Sequence[Merge] = ()

    @cached_property
    def head(self) -> list[Row]:
        """The first rows that are not empty, among which the header is looked for."""
        with closing(self.rows()) as rows:
            return list(islice(rows, HEAD_ROWS))

    def below(self, number: int) -> Iterator[Row]:
        """The rows after the one with this number."""
        return (row for row in self.rows() if row[0] > number)


class Unreadable(str):
    """A cell without a usable value, such as a formula's error. Its text is the reason."""


def text_of(cell: Cell) -> str:
    """Like `shown`, but an `Unreadable` cell raises `ValueError` with its reason."""
    if isinstance(cell, Unreadable):
        raise ValueError(cell)
    return shown(cell)


def shown(cell: Cell) -> str:
    """A cell as one line of text. A whole number has no decimals, as in a spreadsheet."""
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e21 else f"{cell:.15g}"
    if isinstance(cell, datetime.time):
        return cell.isoformat("seconds" if cell.second else "minutes")
    return "" if cell is None else " ".join(str(cell).split())


def quoted(cell: Cell) -> str:
    """A cell for a message: in quotes, shortened, and with control characters escaped."""
    text = shown(cell)
    return repr(text[:40] + ("..." if len(text) > 40 else ""))


def cleaned(text: str) -> str | None:
    """Text without the spaces and invisible characters around it; None if nothing is left."""
    if text.isascii():
        return text.strip() or None
    return (
        unicodedata.normalize("NFC", text).strip().strip("\u200b\u200e\u200f\u2060\ufeff").strip()
        or None
    )
